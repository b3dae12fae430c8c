"""Workbooks: surveyed first, then parsed in a child process. `sheet.py` has the steps."""
