"""The result types, and their JSON, TSV and BED."""
