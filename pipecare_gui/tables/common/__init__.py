"""What every stage of reading uses: the vocabulary, and work on long columns of text."""
