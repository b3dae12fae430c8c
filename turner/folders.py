"""Finds the folders that ship beside the package."""

from pathlib import Path


def shipped_folder(name: str) -> Path:
    """`models` or `data`: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parent
    return package / name if (package / name).is_dir() else package.parent / name
