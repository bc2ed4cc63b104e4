"""What is offered before any analysis runs: the overview, the problem list and the blank workbook."""
