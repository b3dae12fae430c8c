"""Delimited text: decoded, its separator found, and split."""
