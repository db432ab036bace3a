"""The command line of the build, and the order of its steps."""

import argparse
import runpy
import tempfile
import zipfile
from collections.abc import Sequence
from pathlib import Path

from ..messages import SetupError, say
from . import bytecode, downloads, icon, launchers, layout, notices, nsis, packages, pruning, runtime, signing


def main(checkout: Path, words: Sequence[str]) -> int:
    options = _parser(checkout).parse_args(words)
    try:
        with tempfile.TemporaryDirectory(prefix="limitdesk-") as work:
            _build(checkout, options, Path(work))
    except (SetupError, OSError) as error:
        say(f"error: {error}")
        return 1
    return 0


def _parser(checkout: Path) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description="Build the Windows installer, and the portable zip beside it.")
    add = parser.add_argument
    add("--runtime", type=Path, required=True, metavar="EMBEDDABLE_ZIP", help="CPython's 64-bit embeddable package")
    add("--out", type=Path, required=True, metavar="SETUP_EXE", help="the installer to write")
    add("--quick", action="store_true", help="compress fast and less well, for testing")
    add("--sign", metavar="COMMAND", default="", help="a shell command that signs the file named after it")
    add("--cache", type=Path, default=checkout / "build" / "cache", metavar="FOLDER", help="where downloads are kept")
    return parser


def _build(checkout: Path, options: argparse.Namespace, work: Path) -> None:
    setup, cache, folder = options.out.resolve(), options.cache.resolve(), work / "LimitDesk"
    version = runpy.run_path(str(checkout / "limitdesk" / "version.py"))["VERSION"]
    python = runtime.unpack(options.runtime, folder / layout.RUNTIME)
    compiler = nsis.Compiler(nsis.find(), work, version)
    compile_with = bytecode.interpreter(folder / layout.RUNTIME, python)
    setup.parent.mkdir(parents=True, exist_ok=True)

    say(f"Collecting the packages for Python {python}")
    pins = checkout / "installer" / "pins" / "run.txt"
    tools = downloads.provide_tools(pins, cache)
    wanted = [pin for pin in downloads.windows_pins(pins, python) if pin.name not in pruning.UNUSED_PACKAGES]
    for wheel in [*downloads.wheels(wanted, python, cache), packages.build_wheel(checkout, tools, work)]:
        packages.unpack(wheel, folder / layout.PACKAGES)
    packages.add_shipped_modules(folder / layout.PACKAGES)
    runtime.share_visual_cpp(folder)
    pruning.prune(folder / layout.PACKAGES)
    pruning.check_libraries(folder)
    notices.write(folder, version, python)

    icon.write(checkout / "resources" / "limitdesk.svg", compiler.icon)
    compiler.window_launcher(folder / layout.WINDOW)
    launchers.write_command(tools, folder / layout.COMMAND)
    if compile_with:
        say("Byte-compiling")
        bytecode.compile_all(compile_with, folder, work)
    else:
        say(f"warning: without Python {python} or Wine nothing is byte-compiled, and the first start will be slow")
    if options.sign:
        say("Signing")
        signing.sign_unsigned(options.sign, folder)

    say("Compressing")
    made = compiler.setup(folder, quick=options.quick, sign=options.sign)
    if options.sign:
        signing.sign(options.sign, made)
    _write_zip(folder, layout.portable_zip(setup), quick=options.quick)
    setup.write_bytes(made.read_bytes())
    for path in (setup, layout.portable_zip(setup)):
        say(f"{path}: {path.stat().st_size / 1e6:.1f} MB")


def _write_zip(folder: Path, target: Path, *, quick: bool) -> None:
    """Deflate, since Explorer on Windows 10 opens nothing better."""
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1 if quick else 9) as archive:
        for name in layout.files(folder):
            archive.write(folder / name, folder.name / name)
