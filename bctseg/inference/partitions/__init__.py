"""Inference for the numeric models whose evidence is no product of known factors."""
