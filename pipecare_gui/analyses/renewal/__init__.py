"""Renewal scenarios for mains and for sewers."""
