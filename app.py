"""The app that `shiny run app.py` and hosts look for."""

from turner.web.app import create_app

app = create_app()
