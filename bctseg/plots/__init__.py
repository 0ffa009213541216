"""Results in, figures out. `terminal` and what it imports do without matplotlib."""
