"""One Shiny module for each panel of the page."""
