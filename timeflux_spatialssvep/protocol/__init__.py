"""What happens next in a run: which events count, and which markers begin a trial."""
