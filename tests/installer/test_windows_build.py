"""The steps of the Windows build, on made-up files: no network, NSIS or Wine."""

import io
import re
import struct
import sys
import zipfile
from pathlib import Path

import pytest

from installer.messages import SetupError
from installer.windows import build, downloads, icon, launchers, layout, nsis, packages, pe, pruning, runtime, signing

ROOT = Path(__file__).parents[2]


def program(*libraries, machine=0x8664, linker=(14, 40), signed=False):
    """The smallest Windows program that imports `Function` and number 7 from each library."""
    start, table = 0x1000, 20 * (len(libraries) + 1)
    body = struct.pack("<QQQ", start + table + 24, 1 << 63 | 7, 0) + b"\0\0Function\0"
    entries = b""
    for library in libraries:
        entries += struct.pack("<I8xII", start + table, start + table + len(body), 0)
        body += library.encode() + b"\0"
    section = entries + bytes(20) + body
    optional = struct.pack("<HBB64xH42x8xI20xI92x", 0x20B, *linker, 2, start, signed)
    header = b"MZ".ljust(60, b"\0") + struct.pack("<I4sHH12xH2x", 64, b"PE", machine, 1, len(optional))
    return (header + optional + struct.pack("<12xIII16x", start, len(section), 512)).ljust(512, b"\0") + section


def write(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return folder


def zipped(path, files):
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return path


def names(folder):
    return {name.as_posix() for name in layout.files(folder)}


def embeddable(top="", **options):
    files = {"python.exe": program(**options), "pythonw.exe": program(**options), "python313._pth": b"import site"}
    return {top + name: data for name, data in files.items()}


def sources():
    return "\n".join(path.read_text("utf-8") for top in ("limitdesk", "ui") for path in (ROOT / top).rglob("*.py"))


def test_a_programs_headers_are_read(tmp_path):
    image = pe.Image(write(tmp_path, {"a.exe": program("KERNEL32.dll", "b.dll")}) / "a.exe")
    assert image.imports() == {"kernel32.dll": ["Function"], "b.dll": ["Function"]}
    assert (image.is_x64, image.linker, image.has_console, image.is_signed) == (True, (14, 40), False, False)


@pytest.mark.parametrize("top", ["", "repacked/"])
def test_the_runtime_sees_only_its_own_packages(tmp_path, top):
    assert runtime.unpack(zipped(tmp_path / "python.zip", embeddable(top)), tmp_path / "runtime") == "3.13"
    lines = (tmp_path / "runtime" / "python313._pth").read_text("ascii").splitlines()
    assert lines == ["python313.zip", ".", "Lib\\site-packages"]


@pytest.mark.parametrize("files", [None, {"readme.txt": b""}, embeddable(machine=0x14C)], ids=["text", "other", "x86"])
def test_a_wrong_runtime_is_named(tmp_path, capsys, files):
    archive = zipped(tmp_path / "python.zip", files) if files else write(tmp_path, {"a.txt": b"text"}) / "a.txt"
    assert build.main(ROOT, ["--runtime", str(archive), "--out", str(tmp_path / "out.exe")]) == 1
    assert "not a 64-bit embeddable package" in capsys.readouterr().err


def test_the_newer_visual_cpp_library_lies_beside_python(tmp_path):
    old, new, qt = program(linker=(14, 30)), program(linker=(14, 44)), layout.PACKAGES / "PySide6"
    write(tmp_path / "runtime", {"vcruntime140.dll": old, "vcruntime140_1.dll": new})
    write(tmp_path / qt, {"vcruntime140.dll": new, "vcruntime140_1.dll": old, "msvcp140.dll": new})
    runtime.share_visual_cpp(tmp_path)
    assert [path.read_bytes() for path in (tmp_path / "runtime").glob("*.dll")] == [new] * 3


def test_markers_are_judged_for_windows_and_the_runtime(tmp_path):
    text = b"""
        A_b==1 ; sys_platform == 'win32'  # a comment
        c==1 ; sys_platform == 'linux'
        d==1 ; python_full_version < '3.13'
        d==2 ; python_full_version >= '3.13'
    """
    assert downloads.windows_pins(write(tmp_path, {"pins": text}) / "pins", "3.13") == [("a-b", "1"), ("d", "2")]


def test_cached_wheels_need_no_pip_and_other_versions_are_ignored(tmp_path, monkeypatch):
    monkeypatch.setattr(downloads, "run", None)
    write(tmp_path / "wheels-3.13", {f"A_b-{version}-py3-none-any.whl": b"" for version in (1, 2)})
    (wheel,) = downloads.wheels([downloads.Pin("a-b", "1")], "3.13", tmp_path)
    assert wheel.name == "A_b-1-py3-none-any.whl"


def test_a_wheels_libraries_are_unpacked_and_its_scripts_are_not(tmp_path):
    files = {"a.py": b"", "a-1.data/platlib/b.py": b"", "a-1.data/scripts/c.py": b""}
    packages.unpack(zipped(tmp_path / "a.whl", files), tmp_path / "site")
    assert names(tmp_path / "site") == {"a.py", "b.py"}


def test_qt_keeps_what_its_used_modules_need_and_no_more(tmp_path):
    kept = {f"PySide6/{module}.pyd": program("Qt6Gui.dll") for module in pruning.QT_MODULES}
    kept |= {f"PySide6/plugins/{name}": program() for name in pruning.QT_PLUGINS}
    kept |= {"PySide6/Qt6Gui.dll": program("QT6CORE.dll"), "PySide6/Qt6Core.dll": program()}
    kept |= {"PySide6/__init__.py": b"", "numpy/testing/__init__.py": b"", "limitdesk/docs/install.md": b""}
    unused = ["PySide6/Qt6Lottie.dll", "PySide6/designer.exe", "PySide6/qml/a.qml", "numpy/tests/a.py", "numpy/a.pyi"]
    kept |= {f"pyarrow/{name}": b"" for name in ("arrow.dll", "arrow_compute.dll", "parquet/core.py", "_csv.pyd")}
    unused += ["pyarrow/arrow_flight.dll", "pyarrow/_s3fs.pyd", "pyarrow/include/a.inc"]
    pruning.prune(write(tmp_path, kept | dict.fromkeys(unused, b"")))
    assert names(tmp_path) == set(kept)
    assert not (tmp_path / "PySide6" / "qml").exists()


def test_limitdesk_uses_nothing_that_the_build_leaves_out():
    text = sources()
    assert set(re.findall(r"PySide6(?:\.| import )(Qt\w+)", text)) <= set(pruning.QT_MODULES)
    assert not set(re.findall(r"^\s*(?:import|from) (\w+)", text, re.MULTILINE)) & pruning.UNUSED_PACKAGES
    assert not set(re.findall(r"pyarrow(?:\.| import )(\w+)", text)) - {"compute", "csv", "parquet"}
    assert not re.search(r"\b(SCS|OSQP)\b", text)


def test_a_library_that_a_bare_windows_lacks_stops_the_build(tmp_path):
    write(tmp_path, {"a.pyd": program("KERNEL32.dll", "api-ms-win-crt-heap-l1-1-0.dll", "MSVCP140.dll")})
    with pytest.raises(SetupError, match=r":\na\.pyd needs msvcp140\.dll$"):
        pruning.check_libraries(tmp_path)
    pruning.check_libraries(write(tmp_path, {"msvcp140.dll": program()}))


def test_the_manifest_lists_each_folder_after_all_that_it_holds(tmp_path):
    write(tmp_path, {"a/b/ü.py": b"", "a/c.py": b"", "d.exe": b""})
    assert layout.manifest(tmp_path) == "a\\b\\ü.py\r\na\\c.py\r\nd.exe\r\na\\b\\\r\na\\\r\n"


def test_the_icon_points_at_each_picture():
    data = icon.pack({16: b"small", 256: b"largest"})
    entries = [struct.unpack_from("<B7xII", data, 6 + 16 * place) for place in range(data[4])]
    assert [(width, data[start : start + size]) for width, size, start in entries] == [(16, b"small"), (0, b"largest")]


def test_the_command_finds_its_python_wherever_the_folder_is(tmp_path):
    launchers.write_command(write(tmp_path, {"distlib/t64.exe": b"MZ"}), tmp_path / layout.COMMAND)
    data = (tmp_path / layout.COMMAND).read_bytes()
    assert data.startswith(b"MZ#!<launcher_dir>\\..\\runtime\\python.exe -I\r\nPK")
    assert zipfile.ZipFile(io.BytesIO(data)).namelist() == ["__main__.py"]


@pytest.mark.parametrize(("version", "numbers"), [("0.1.0", "0.1.0.0"), ("2.1rc3", "2.1.0.0"), ("1.dev2", "1.0.0.0")])
def test_a_version_becomes_four_numbers(version, numbers):
    assert nsis.four_numbers(version) == numbers


def test_only_unsigned_files_are_signed_and_a_signer_that_does_nothing_is_noticed(tmp_path):
    theirs = program("theirs.dll", signed=True)
    folder = write(tmp_path / "Zoë's build", {"a b.exe": program(), "theirs.dll": theirs})
    with pytest.raises(SetupError, match=r"left a b\.exe unsigned"):
        signing.sign_unsigned("echo", folder)
    script = f"import pathlib, sys; pathlib.Path(sys.argv[1]).write_bytes({program(signed=True)!r})"
    write(tmp_path, {"sign.py": script.encode()})
    signing.sign_unsigned(f'"{sys.executable}" "{tmp_path / "sign.py"}"', folder)
    assert pe.Image(folder / "a b.exe").is_signed
    assert (folder / "theirs.dll").read_bytes() == theirs
