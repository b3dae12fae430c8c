"""From a table to the sample that a model sees."""
