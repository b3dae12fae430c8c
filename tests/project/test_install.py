"""The wheel, run away from the checkout, and the kernels' cache."""

import json
import os
import subprocess
import sys
import zipfile

from pytest import approx

from tests.helpers import ROOT


def test_the_wheel_runs_writes_nothing_into_its_folder_and_survives_an_emptied_cache(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name.split("/")[0].split("-")[0] for name in wheel.namelist()} == {"turner"}
        assert "turner/py.typed" in wheel.namelist()
        wheel.extractall(site)
    installed = set(site.rglob("*"))
    script = "import turner.cli; print(turner.__file__); turner.cli.main()"
    command = [sys.executable, "-c", script, "run", "example:iris", "mean", "--y", "Petal.Length", "--json"]
    environment = os.environ | {
        "PYTHONPATH": str(site),
        "PYTHONDONTWRITEBYTECODE": "1",
        "NUMBA_CACHE_DIR": str(tmp_path / "cache"),
    }
    first = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)
    origin, _, result = first.partition("\n")
    assert origin.startswith(str(site))
    assert json.loads(result)["terms"]["mean"]["estimate"] == approx(3.758)
    assert set(site.rglob("*")) == installed
    assert list((tmp_path / "cache").rglob("*.nbc"))

    files = list((tmp_path / "cache").rglob("*.nb?"))
    for path in files:
        path.write_bytes(b"")
    assert subprocess.check_output(command, cwd=tmp_path, env=environment, text=True) == first
    assert all(path.stat().st_size for path in files)
