"""Variable-memory Markov chains, averaged over all context trees."""
