"""Tables and layouts, kept from one day to the next."""
