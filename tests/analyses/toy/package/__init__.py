"""What it costs to paint the pipes."""
