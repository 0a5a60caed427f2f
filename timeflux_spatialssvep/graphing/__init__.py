"""From a request to a graph."""
