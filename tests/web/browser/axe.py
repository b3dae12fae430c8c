from axe_playwright_python.sync_playwright import Axe


def problems(page):
    """Serious and critical findings, and any sideways scrolling of the page."""
    violations = Axe().run(page, options={"resultTypes": ["violations"]}).response["violations"]
    found = [(each["id"], each["nodes"][0]["html"]) for each in violations if each["impact"] in ("serious", "critical")]
    return found + ["too wide"] * page.evaluate("document.documentElement.scrollWidth > innerWidth")
