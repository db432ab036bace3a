"""Studies with answers computed elsewhere. Each folder of cases/ has the input and a list of runs."""

import json
from pathlib import Path

import pytest

from limitdesk.cli import main

RUNS = [
    pytest.param(case / "study", run, id=f"{case.name} {' '.join(run['args'])}")
    for case in sorted((Path(__file__).parent / "cases").iterdir())
    for run in json.loads((case / "expect.json").read_text(encoding="utf-8"))
]


def look_up(result, path):
    for key in path.split("/"):
        result = result[int(key) if isinstance(result, list) else key]
    return result


def family(path):
    """Figures of one family share the scale of their tolerance."""
    section, *rest = path.split("/")
    return rest[-1] if section == "portfolios" else path if section == "dual_prices" else section


@pytest.mark.parametrize(("study", "run"), RUNS)
def test_case(study, run, capsys):
    status = main([run["args"][0], str(study), "--json", *run["args"][1:]])
    printed = capsys.readouterr()
    assert status == run.get("exit", 0), printed.err
    assert [word for word in run.get("mentions", []) if word.lower() not in printed.err.lower()] == []
    values = run.get("values", {})
    result = json.loads(printed.out) if values else None
    for path, expected in values.items():
        scale = max(abs(value) for other, value in values.items() if family(other) == family(path)) or 1
        assert look_up(result, path) == pytest.approx(expected, rel=0, abs=run.get("tolerance", 1e-6) * scale), path
