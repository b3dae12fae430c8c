"""Plotly figures, as plain dictionaries: Plotly's own classes take longer to build than a slider may wait."""
