"""Sheets to headers, roles and rows."""
