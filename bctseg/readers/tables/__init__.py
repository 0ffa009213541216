"""Delimited text and data frames."""
