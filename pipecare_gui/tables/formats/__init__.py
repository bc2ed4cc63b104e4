"""One module for each file format. Each gives sheets of plain cells."""
