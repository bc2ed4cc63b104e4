"""The window and its worker. The only package that imports Qt."""
