"""Internal: evidence for a verdict that others can check: certificates, and exports to other solvers."""
