"""Segments that share classes. docs/classes.md states the posterior that is sampled here."""
