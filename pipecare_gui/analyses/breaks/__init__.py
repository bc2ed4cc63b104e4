"""How many mains will break, and which to renew first."""
