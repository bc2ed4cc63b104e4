"""What is wrong with a table that has been read."""
