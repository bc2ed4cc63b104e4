"""Reading what a sewer survey found: its defects and their ranks. The grades and the defects both use it."""
