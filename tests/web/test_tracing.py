import inspect

from shiny import reactive

from turner.web import tracing


def test_a_new_tab_costs_no_reading_of_source_code(monkeypatch):
    tracing.skip_unless_installed()
    tracing.skip_unless_installed()
    calls = []
    for name in ("getsourcelines", "stack"):
        monkeypatch.setattr(inspect, name, lambda *_, name=name: calls.append(name) or [])
    reactive.effect(lambda: None).destroy()
    reactive.value(0)
    assert not calls
