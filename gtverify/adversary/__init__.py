"""Internal: what an adversary can do to a design or a decoder: scenarios, attacks, and aimed test cases."""
