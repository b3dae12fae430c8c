"""What lets many people share one server: limits, a queue, and a guard in front of Shiny."""
