"""The worker thread, and what keeps the window answering."""
