"""Records to the evidence of their segments."""
