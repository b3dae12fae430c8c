"""Where Turner leans on how Shiny is built inside, and what happens if a release changes that."""

import tempfile
from types import SimpleNamespace

from shiny import App, ui
from starlette.responses import Response

from turner.web import untrusted
from turner.web.widgets.widget_files import serve_widget_files


def test_without_the_name_of_the_upload_folder_only_uploads_are_read(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    upload, other = tmp_path / "fileupload-x" / "job" / "0.csv", tmp_path / "other.csv"
    upload.parent.mkdir(parents=True)
    upload.touch()
    other.touch()
    session = SimpleNamespace(root_scope=object)
    paths = [upload, other, upload.parent / ".." / ".." / other.name]
    found = [untrusted.uploaded_file(session, [{"name": "a.csv", "datapath": str(path)}]) for path in paths]
    assert found == [(upload, "a.csv"), None, None]
    assert untrusted.uploads_of(session) == []  # or a refusal would delete another visit's


def test_a_folder_is_mounted_once_whatever_shiny_calls_its_router():
    app = App(ui.page_fluid(), None)
    router = vars(app).pop("_dependency_handler")
    serve_widget_files(app)
    before = len(router.routes)
    for _ in range(3):
        router.mount("/dist/", Response())
    assert len(router.routes) == before + 1
