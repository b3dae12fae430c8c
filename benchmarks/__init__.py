"""Measurements that are too slow or too machine-dependent for the tests. Run each with python -m."""
