"""The outputs, each a loop over the answer's document, and the CSV files."""
