"""Context trees tied across strands and codon phases: the model of `islands`."""
