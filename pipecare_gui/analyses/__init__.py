"""One package for each question: its settings, and run(dataset, settings, progress) -> Report."""
