"""Which questions a table invites. Only names, kinds and each column's own values count, never a result."""
