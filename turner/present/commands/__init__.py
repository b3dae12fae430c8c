"""The command and the Python that repeat an analysis."""
