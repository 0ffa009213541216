"""The recursion over adaptively refined cells, which `fit` runs by default."""
