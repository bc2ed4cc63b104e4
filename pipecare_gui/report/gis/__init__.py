"""Results on their geometry, for a mapping system."""
