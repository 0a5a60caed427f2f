"""Serve the pages, and talk to them."""
