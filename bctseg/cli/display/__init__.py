"""What the person at the terminal sees, on standard error."""
