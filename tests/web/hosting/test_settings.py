from dataclasses import fields

import pytest

from tests.helpers import ROOT
from turner import TurnerError
from turner.cli.serve import where_to_listen
from turner.web.hosting.settings import HostSettings, from_environment


def test_defaults_and_overrides(monkeypatch):
    assert (from_environment().upload_mb, from_environment(public=True).upload_mb) == (200, 50)
    monkeypatch.setenv("POSIT_PRODUCT", "CONNECT")
    monkeypatch.setenv("TURNER_HOSTS", "A.test, b.test")
    assert (from_environment().public, from_environment().hosts) == (True, ("a.test", "b.test"))
    monkeypatch.setenv("TURNER_PUBLIC", "0")
    assert not from_environment().public


@pytest.mark.parametrize(
    ("name", "value"), [("RUNS", "0"), ("UPLOAD_MB", "50MB"), ("QUEUE", "nan"), ("PUBLIC", "maybe")]
)
def test_a_bad_value_is_named(name, value, monkeypatch):
    monkeypatch.setenv(f"TURNER_{name}", value)
    with pytest.raises(TurnerError, match=f"TURNER_{name} must be"):
        from_environment()


def test_every_setting_is_documented():
    text = (ROOT / "docs" / "hosting.md").read_text()
    assert [field.name for field in fields(HostSettings) if f"| `TURNER_{field.name.upper()}` |" not in text] == []


def test_a_local_server_will_not_listen_to_others(cli, monkeypatch):
    monkeypatch.setattr("turner.web.app.create_app", lambda _: pytest.fail("it went on to serve"))
    code, _, errors = cli("serve", "--host", "127.0.0.2", "--no-browser")
    assert code == 2 and "add --public" in errors


@pytest.mark.parametrize(
    ("name", "value", "public"),
    [("R_CONFIG_ACTIVE", "shinyapps", True), ("DYNO", "web.1", True), ("R_CONFIG_ACTIVE", "default", False)],
)
def test_a_known_host_is_public_and_says_where_to_listen(name, value, public, monkeypatch):
    monkeypatch.setenv(name, value)
    monkeypatch.setenv("PORT", "5123")
    settings = from_environment()
    assert (settings.public, settings.keep_minutes) == (public, 15 if public else 720)
    assert where_to_listen(None, None, settings.public) == ("0.0.0.0" if public else "127.0.0.1", 5123)
    assert where_to_listen("::1", 7, settings.public) == ("::1", 7)


def test_port_alone_opens_nothing_to_others_and_a_bad_one_is_named(monkeypatch):
    monkeypatch.setenv("PORT", "5123")
    assert where_to_listen(None, None, public=True) == ("127.0.0.1", 5123)
    monkeypatch.setenv("PORT", "http")
    with pytest.raises(TurnerError, match="PORT must be a number"):
        where_to_listen(None, None, public=False)


@pytest.mark.parametrize(
    ("name", "value", "sites"),
    [
        ("SPACE_HOST", "someone-turner.hf.space", ("https://huggingface.co",)),
        ("R_CONFIG_ACTIVE", "connect_cloud", ("https://connect.posit.cloud",)),
        ("POSIT_PRODUCT", "CONNECT", ()),
    ],
)
def test_a_host_may_show_a_public_copy_in_its_own_frame(name, value, sites, monkeypatch):
    monkeypatch.setenv(name, value)
    assert from_environment().frame_ancestors == sites
    monkeypatch.setenv("TURNER_FRAME_ANCESTORS", "https://blog.test")
    assert from_environment().frame_ancestors == (*sites, "https://blog.test")
    monkeypatch.setenv("TURNER_PUBLIC", "0")
    assert from_environment().frame_ancestors == ("https://blog.test",)
