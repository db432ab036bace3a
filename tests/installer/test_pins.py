"""The pins are installed without a resolver, so they must be complete and agree with pyproject.toml."""

import tomllib
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
LEFT_OUT = {"cvxpy-base", "plotly"}  # skfolio asks for them; cvxpy-base would overwrite cvxpy


@pytest.fixture(
    params=[
        {"sys_platform": name, "platform_system": system, "os_name": family, "python_version": python}
        for name, system, family in [("linux", "Linux", "posix"), ("win32", "Windows", "nt")]
        for python in ["3.11", "3.12", "3.13"]
    ],
    ids=lambda target: f"{target['sys_platform']}-{target['python_version']}",
)
def target(request):
    return request.param | {"python_full_version": request.param["python_version"] + ".0", "extra": ""}


def lines(name):
    text = (ROOT / "installer" / "pins" / name).read_text(encoding="utf-8")
    return [kept for line in text.splitlines() if (kept := line.partition("#")[0].strip())]


def applying(texts, target):
    requirements = map(Requirement, texts)
    return {canonicalize_name(r.name): r for r in requirements if not r.marker or r.marker.evaluate(target)}


def pins(name, target):
    versions = {}
    for package, requirement in applying(lines(name), target).items():
        (pin,) = requirement.specifier
        assert pin.operator == "=="
        versions[package] = pin.version
    return versions


def unmet(texts, versions, target):
    required = applying(texts, target)
    return {name for name in required if name not in versions or versions[name] not in required[name].specifier}


def test_the_run_pins_satisfy_and_can_build_the_project(target):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    required = project["project"]["dependencies"] + project["build-system"]["requires"]
    assert not unmet(required, pins("run.txt", target), target)


def test_the_test_pins_add_the_tools_and_change_nothing(target):
    run, test = pins("run.txt", target), pins("test.txt", target)
    assert not unmet(lines("test.in"), test, target)
    assert run | test == test | run
    assert not LEFT_OUT & (run | test).keys()
    assert not {"pytest", "ruff", "mypy", "skfolio"} & run.keys()


@pytest.mark.parametrize(("name", "left_out"), [("run.txt", set()), ("test.txt", LEFT_OUT)])
def test_every_dependency_of_a_pin_is_pinned(name, left_out, target):
    versions = pins(name, target)
    for package, version in versions.items():
        for installed in metadata.distributions(name=package):
            if installed.version == version:  # only then is its metadata the pin's
                assert unmet(installed.requires or [], versions, target) <= left_out, package
