"""The user's work as a whole: its file, and its update each year."""
