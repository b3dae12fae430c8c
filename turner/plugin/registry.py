"""Finds the models: every file in the shipped folder, and in the folders that TURNER_MODELS names."""

import copyreg
import hashlib
import importlib.util
import os
import sys
import threading
from functools import cache
from pathlib import Path
from typing import Any

from turner.errors import TurnerError, listing
from turner.folders import shipped_folder
from turner.plugin.model import Model

# Arguments of `analyze`, flags of `turner run` and attributes of a Sample.
_RESERVED = {
    *("data", "model", "strata", "cluster", "scheme", "resamples", "seed", "exclude", "block_length", "family"),
    *("executor", "workers", "progress", "cancel", "level", "interval", "scale", "side", "json", "report", "save"),
    *("tests", "alternative", "fit_test", "qq", "jackknife", "scheduler", "models", "help"),
    *("sheet", "encoding", "separator", "decimal", "header_row", "kind", "keep_line", "day_first"),
    *("columns", "rows", "positions", "labels", "groups", "clusters", "notes", "take", "once"),
}
_loading = threading.Lock()


@cache
def _load(path: Path) -> tuple[type[Model], ...]:
    name = f"turner_model_{path.stem}_{hashlib.sha256(bytes(path)).hexdigest()[:8]}"
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec and spec.loader
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
        found = [
            value
            for value in vars(module).values()
            if isinstance(value, type) and issubclass(value, Model) and value.__module__ == name and value.name
        ]
        clashes = _RESERVED & {parameter.name for model in found for parameter in model.parameters()}
    except Exception as error:
        raise TurnerError(f"The model file {path} failed to load ({error!r}); mend it or move it away.") from error
    if clashes:
        raise TurnerError(f"The model file {path} uses the reserved name {listing(clashes)}; rename the parameter.")
    for model in found:
        copyreg.pickle(model, _reduce)
    return tuple(found)


@cache
def _shipped_files() -> list[Path]:
    return _files_in(shipped_folder("models"))


def _files_in(folder: Path) -> list[Path]:
    if not folder.is_dir():
        raise TurnerError(f"The models folder {folder} does not exist; correct --models or TURNER_MODELS.")
    return sorted(path for path in folder.resolve().glob("*.py") if path.name[0] not in "_.")


def models() -> dict[str, type[Model]]:
    """All the models by name, in the menu's order."""
    own_folders = filter(None, os.environ.get("TURNER_MODELS", "").split(os.pathsep))
    files = _shipped_files() + [path for folder in own_folders for path in _files_in(Path(folder))]
    found: dict[str, type[Model]] = {}
    with _loading:
        for path in dict.fromkeys(files):
            for model in _load(path):
                if found.setdefault(model.name, model) is not model:
                    raise TurnerError(f"There already is a model named {model.name!r}; rename the one in {path}.")
    return dict(sorted(found.items(), key=lambda item: (item[1].menu_order, item[0])))


def find_model(name: Any) -> type[Model]:
    known = models()
    if not isinstance(name, str) or name not in known:
        raise TurnerError(f"There is no model {name!r}; choose one of {listing(known, 40)}.")
    return known[name]


def _reduce(model: Model) -> tuple[Any, ...]:
    """How to pickle a model. A class that was loaded by path cannot be imported by name in another process."""
    return rebuild, (model.name, sys.modules[type(model).__module__].__file__, model.arguments())


def rebuild(name: str, origin: str, arguments: dict[str, Any]) -> Model:
    """The model that was pickled, in a worker that may not have been told of the user's folder."""
    if name not in models() and Path(origin).is_file():
        with _loading:
            return next(model for model in _load(Path(origin)) if model.name == name).build(arguments)
    return find_model(name).build(arguments)
