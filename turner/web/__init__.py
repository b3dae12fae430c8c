"""The page. One Shiny module for each step, around the state of one visit; no statistics."""
