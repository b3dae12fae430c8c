"""The page: panels that are built from widgets, around the state of one visit. No statistics."""
