"""Internal: verdicts and margins of whole matrices, from the engines' answers about single items."""
