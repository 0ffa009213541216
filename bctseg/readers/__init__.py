"""Bytes and Python objects in, records out."""

from bctseg.readers.objects import as_records
from bctseg.readers.sources import read_all, read_records

__all__ = ["as_records", "read_all", "read_records"]
