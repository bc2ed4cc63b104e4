"""GIS files to sheets. Each layer becomes a sheet of its attributes, with a last column that stands for its shapes."""
