"""What the user has open, and what the window remembers."""
