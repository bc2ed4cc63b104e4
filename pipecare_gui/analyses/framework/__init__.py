"""What an analysis is built from."""
