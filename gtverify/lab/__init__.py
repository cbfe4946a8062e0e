"""Internal: a design at the bench: placing it on plates, and comparing it with what was pipetted."""
