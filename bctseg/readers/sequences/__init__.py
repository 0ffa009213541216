"""Formats of biological sequences."""
