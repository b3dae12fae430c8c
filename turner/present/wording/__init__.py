"""Sentences. All are plain text, to be escaped by whoever shows them."""
