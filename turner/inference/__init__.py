"""Summaries, intervals and tests, from replicates."""
