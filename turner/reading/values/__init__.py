"""Cells to typed columns. `kinds.py` has the steps."""
