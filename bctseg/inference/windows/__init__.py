"""Sampling long records: a search, then exact redraws of one window at a time."""
