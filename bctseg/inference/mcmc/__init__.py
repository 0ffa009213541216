"""Markov chains over segmentations: the samplers, and how they are run and diagnosed."""
