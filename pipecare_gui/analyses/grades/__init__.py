"""How fast the sewers wear, and when each must be inspected again."""
