"""Records and settings to results: where models, inference and result types meet."""
