"""What every layer shares: wording, errors, progress and folders."""
