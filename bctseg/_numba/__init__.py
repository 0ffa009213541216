"""Compiling and storing kernels, and the arithmetic and random variates that they share."""
