"""One Shiny module for each step of the page."""
