"""When each defect of a sewer begins, in what order they come, and the urgency that their ranks amount to."""
