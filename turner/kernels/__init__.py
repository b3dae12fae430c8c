"""Compiled loops on plain arrays. None holds the interpreter lock, so chunks run in threads."""
