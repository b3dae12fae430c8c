"""A grid to a header and data rows. `arrangement.py` has the steps."""
