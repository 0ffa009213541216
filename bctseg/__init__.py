"""Bayesian change-point detection with context trees."""
