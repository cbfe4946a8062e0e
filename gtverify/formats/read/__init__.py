"""Step 3: from a layout to a matrix or an outcome. Nothing is guessed: a cell fits its role or is refused."""
