"""Internal: results in words and in the user's labels, for the command line, `str` and assertions."""
