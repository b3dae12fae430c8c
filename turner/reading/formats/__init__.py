"""Bytes to a grid of cells. Parquet and DataFrames have names and types already, and go straight to columns."""
