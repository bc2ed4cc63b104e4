"""Geometry as arrays: coordinate systems, nearest lines, and what touches what."""
