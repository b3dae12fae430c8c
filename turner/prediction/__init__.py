"""What a regression says in the units of its outcome: effects, predictions and how well it fits."""
