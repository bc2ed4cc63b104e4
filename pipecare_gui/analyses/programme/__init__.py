"""The inspection programme for sewers."""
