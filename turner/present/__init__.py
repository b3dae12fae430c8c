"""A result in words, numbers and pictures, shared by the page, the command line and the report."""
