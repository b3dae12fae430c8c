"""What a visit holds: its data, its question, its answer and its work under way."""
