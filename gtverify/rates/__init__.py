"""Internal: how often a design is wrong under the random model, proved or measured."""
