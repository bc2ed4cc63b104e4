"""The Budget request tab."""
