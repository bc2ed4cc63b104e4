"""Files to typed tables and problems. Knows Excel and Japanese spellings, and no statistics."""
