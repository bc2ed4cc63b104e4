"""The parts of installer/build.py and installer/check.py. They need only the standard library."""
