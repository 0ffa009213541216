"""Models of numeric series."""
