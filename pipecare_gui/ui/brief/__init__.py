"""The PDF brief. It is here because Qt draws it: that embeds the system's Japanese font."""
