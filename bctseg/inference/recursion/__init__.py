"""Summing over all segmentations, by the recursions of Fearnhead (2006)."""
