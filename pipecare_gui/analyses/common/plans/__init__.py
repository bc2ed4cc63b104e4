"""What the inspection programme and the renewal scenarios share."""
