"""How wells clog, and when to clean them."""
