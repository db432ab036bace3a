"""The engine imports no Qt, so that scripts and servers can use it without Qt's system libraries."""

import ast
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
ENGINE = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in sorted((ROOT / "limitdesk").rglob("*.py"))
}
QT = ("PySide6", "shiboken6", "pyqtgraph", "PyQt5", "PyQt6", "qtpy")
WINDOW = ("limitdesk.ui", "ui")


def within(name, packages):
    return any(f"{name}.".startswith(f"{package}.") for package in packages)


def forbidden_imports(node, module, lazy=False):
    names = []
    if isinstance(node, ast.Import):
        names = [alias.name for alias in node.names]
    elif isinstance(node, ast.ImportFrom):
        origin = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
        names = [f"{origin}.{alias.name}" for alias in node.names]
    opens_window = lazy and module == "limitdesk.cli"
    found = [name for name in names if within(name, QT if opens_window else QT + WINDOW)]
    for child in ast.iter_child_nodes(node):
        found += forbidden_imports(child, module, lazy or isinstance(node, ast.FunctionDef))
    return found


def test_importing_every_engine_module_loads_no_qt():
    script = "import sys\nfor name in sys.argv[1:]: __import__(name)\nprint(*sys.modules)"
    modules = [name.removesuffix(".__init__") for name in ENGINE]
    loaded = subprocess.check_output([sys.executable, "-c", script, *modules], cwd=ROOT, encoding="utf-8").split()
    assert "limitdesk.cli" in loaded
    assert [name for name in loaded if within(name, QT + WINDOW)] == []


def test_no_engine_module_names_qt_even_inside_a_function():
    found = {module: forbidden_imports(ast.parse(path.read_bytes()), module) for module, path in ENGINE.items()}
    assert {module: names for module, names in found.items() if names} == {}


@pytest.mark.parametrize(
    ("module", "code", "allowed"),
    [
        ("limitdesk.cli", "def main():\n from .ui.app import run", True),
        ("limitdesk.cli", "from .ui.app import run", False),
        ("limitdesk.cli", "def main():\n import PySide6.QtCore", False),
        ("limitdesk.files.excel", "def show():\n from .. import ui", False),
        ("limitdesk.__init__", "if TYPE_CHECKING:\n from pyqtgraph import PlotWidget", False),
    ],
)
def test_the_scan_allows_only_the_commands_lazy_import_of_the_window(module, code, allowed):
    assert (not forbidden_imports(ast.parse(code), module)) == allowed
