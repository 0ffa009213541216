"""How surely each change is one, and what differs across it."""
