"""One Report, and the writers that render it."""
