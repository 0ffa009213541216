"""Figures of a result of `islands`."""
