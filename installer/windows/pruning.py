"""Leaves out what LimitDesk never loads, and checks that nothing left needs a library that is gone."""

import shutil
from pathlib import Path

from ..messages import SetupError
from . import pe

# cvxpy loads these only for other solvers than ours. SCS alone is 50 MB, and setuptools bundles LGPL code.
UNUSED_PACKAGES = {"scs", "osqp", "sparsediffpy", "jinja2", "markupsafe", "joblib", "cloudpickle", "setuptools"}
# A list of what stays, since the wheel also holds modules and tools that Qt offers only under the GPL.
# pyqtgraph imports the OpenGL modules whether or not it uses them.
QT_MODULES = ("QtCore", "QtGui", "QtWidgets", "QtSvg", "QtOpenGL", "QtOpenGLWidgets")
QT_PLUGINS = (
    "platforms/qwindows.dll",
    "platforms/qoffscreen.dll",
    "iconengines/qsvgicon.dll",
    "imageformats/qsvg.dll",
)
QT_PYTHON = ("__init__.py", "_config.py", "_git_pyside_version.py", "support/__init__.py", "support/deprecated.py")
# Servers, cloud storage, the query engine and other formats. pyarrow loads each only on request or if it is there.
ARROW_PARTS = ("acero", "azurefs", "cpp_tests", "dataset", "flight", "gcsfs", "hdfs", "orc", "s3", "substrait")
UNUSED_FILES = (
    *(f"**/*.{suffix}" for suffix in ("pyi", "pyx", "pxd", "pxi", "c", "cpp", "h", "hpp", "a", "lib", "whl", "pth")),
    "**/tests",
    "*.dist-info/RECORD",
    "cvxpy/cvxcore/include",
    "numpy/f2py/src",
    *(f"pyarrow/*{part}*" for part in ARROW_PARTS),
    "pyarrow/include",
    "pyarrow/src",
    "pyqtgraph/examples",
    "setup",  # cvxpy's build scripts
    "shiboken6/concrt*.dll",
    "shiboken6/msvcp*.dll",
    "shiboken6/vc*.dll",
)
# What Windows 10 itself has. Wine has more, so its test would not notice every gap.
SYSTEM_LIBRARIES = """
    advapi32 authz bcrypt bcryptprimitives cabinet comctl32 comdlg32 crypt32 d3d9 d3d11 d3d12 dbghelp dwmapi dwrite
    dxgi gdi32 icuuc imm32 iphlpapi kernel32 mpr mscms msi msvcrt netapi32 ntdll ole32 oleaut32 propsys psapi rpcrt4
    secur32 setupapi shell32 shlwapi ucrtbase uiautomationcore user32 userenv uxtheme version webservices winhttp winmm
    ws2_32 wtsapi32
"""


def prune(packages: Path) -> None:
    _prune_qt(packages / "PySide6")
    for pattern in UNUSED_FILES:
        for path in list(packages.glob(pattern)):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)
    for path in sorted(packages.rglob("*"), reverse=True):
        if path.is_dir() and not any(path.iterdir()):
            path.rmdir()


def check_libraries(folder: Path) -> None:
    binaries = pe.binaries(folder)
    known = {path.name.lower() for path in binaries} | {f"{name}.dll" for name in SYSTEM_LIBRARIES.split()}
    gaps = [
        f"{path.relative_to(folder)} needs {library}"
        for path in binaries
        for library in pe.Image(path).imports()
        if library not in known and not library.startswith("api-ms-win-")
    ]
    if gaps:
        raise SetupError("\n".join(["These libraries are neither in the build nor known as part of Windows:", *gaps]))


def _prune_qt(qt: Path) -> None:
    libraries = {path.name.lower(): path for path in qt.glob("*.dll")}
    waiting = [qt / f"{module}.pyd" for module in QT_MODULES] + [qt / "plugins" / name for name in QT_PLUGINS]
    kept = {qt / name for name in QT_PYTHON}
    while waiting:
        kept.add(path := waiting.pop())
        waiting += [libraries.pop(name) for name in pe.Image(path).imports() if name in libraries]
    for path in list(qt.rglob("*")):
        if path.is_file() and path not in kept:
            path.unlink()
