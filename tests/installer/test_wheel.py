"""What `pip install .` would put in site-packages."""

import json
import os
import shutil
import site
import subprocess
import sys
import zipfile
from importlib import metadata
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
INSTALLED_AS = {
    "limitdesk": "limitdesk",
    "ui": "limitdesk/ui",
    "resources": "limitdesk/resources",
    "docs": "limitdesk/docs",
}


def pip(command, *arguments):
    subprocess.run([sys.executable, "-m", "pip", command, "-q", "--no-deps", "--no-index", *arguments], check=True)


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy, because an earlier build's leftovers can supply a file that pyproject.toml misses."""
    leftovers = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist", "venv")
    return shutil.copytree(ROOT, tmp_path_factory.mktemp("source") / "checkout", ignore=leftovers)


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    versions = [int(found.version.split(".")[0]) for found in metadata.distributions(name="setuptools")]
    if max(versions, default=0) < 77 and not os.environ.get("CI"):
        pytest.skip("needs the pinned setuptools")
    folder = tmp_path_factory.mktemp("wheel")
    pip("wheel", "--no-build-isolation", "--wheel-dir", folder, source)
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_every_source_and_resource_file_and_nothing_else(source, wheel):
    expected = {
        f"{package}/{path.relative_to(source / folder).as_posix()}"
        for folder, package in INSTALLED_AS.items()
        for path in (source / folder).rglob("*")
        if path.is_file()
    }
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == expected


def test_the_wheel_works_outside_the_checkout(wheel, tmp_path):
    target = tmp_path / "site"
    pip("install", "--target", target, wheel)
    paths = os.pathsep.join([str(target), *site.getsitepackages()])

    def output(*command):
        variables = {**os.environ, "PYTHONPATH": paths, "QT_QPA_PLATFORM": "offscreen"}
        return subprocess.check_output(command, cwd=tmp_path, env=variables, encoding="utf-8")

    python = (sys.executable, "-S")  # without `site`, the editable install cannot fill a gap
    output(*python, "-m", "limitdesk", "example", "study.xlsx")
    assert json.loads(output(*python, "-m", "limitdesk", "limits", "study.xlsx", "--json", "--xlsx", "sheet.xlsx"))
    assert zipfile.is_zipfile(tmp_path / "sheet.xlsx")
    output(*python, "-c", "import limitdesk.resources, limitdesk.ui.app")
    assert output(next(target.glob("bin/limitdesk*")), "--version").startswith("LimitDesk")
