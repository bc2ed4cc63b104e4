"""The parts that open a page: key figures, the caution strip and the money box."""
