"""Internal: what every layer shares: matrices, outcomes, verdicts, and mathematics that needs no search."""
