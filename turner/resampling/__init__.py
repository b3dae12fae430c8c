"""Schemes that draw resamples, and the engine that runs them in chunks."""
