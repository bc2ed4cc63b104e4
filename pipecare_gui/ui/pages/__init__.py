"""The pages that run an analysis and show its Report."""
