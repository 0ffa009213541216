"""From the records of a genome to its islands, in the coordinates of the input."""
