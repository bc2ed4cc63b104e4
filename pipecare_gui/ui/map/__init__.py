"""The Map tab, and maps as widgets."""
