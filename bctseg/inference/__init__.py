"""Evidence and a prior to a posterior. Positions here are 0-based among the scored ones."""
