"""Internal: what every layer shares: matrices, outcomes, verdicts, and mathematics that needs no search."""

VERSION = "0.1.0"
