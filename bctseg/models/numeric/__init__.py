"""What the models of numeric series share."""
