"""Inference for the Barry-Hartigan model, whose evidence is no product over segments."""
