"""The wheel, run away from the checkout, and the kernels' cache."""

import json
import os
import subprocess
import sys
import zipfile

from pytest import approx

from tests.helpers import ROOT


def test_the_wheel_runs_and_writes_nothing_into_its_folder(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name.split("/")[0].split("-")[0] for name in wheel.namelist()} == {"turner"}
        assert "turner/py.typed" in wheel.namelist()
        wheel.extractall(site)
    installed = set(site.rglob("*"))
    script = (
        "import json, turner; print(json.dumps([turner.__file__, turner.analyze('example:iris', 'mean', "
        "y='Petal.Length').to_dict()]))"
    )
    environment = os.environ | {
        "PYTHONPATH": str(site),
        "PYTHONDONTWRITEBYTECODE": "1",
        "NUMBA_CACHE_DIR": str(tmp_path / "cache"),
    }
    origin, result = json.loads(subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment))
    assert origin.startswith(str(site))
    assert result["terms"]["mean"]["estimate"] == approx(3.758)
    assert set(site.rglob("*")) == installed
    assert list((tmp_path / "cache").rglob("*.nbc"))
