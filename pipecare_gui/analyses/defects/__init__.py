"""Which defects of a sewer appear first."""
