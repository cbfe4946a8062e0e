"""Internal: what one outcome says about each item."""
