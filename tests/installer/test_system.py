"""Which system packages are installed, and which are only named."""

import pytest

ABSENT = {"libEGL.so.1", "libxcb-cursor.so.0", "libwayland-cursor.so.0"}


def packages(computer):
    return [word for command in computer.ran("apt-get", "install") for word in command if word[:3] in ("lib", "fon")]


@pytest.mark.parametrize(
    ("variables", "words", "expected"),
    [
        ({}, [], []),
        ({"DISPLAY": ":0"}, ["test"], ["libegl1"]),
        ({"DISPLAY": ":0"}, [], ["libegl1", "libxcb-cursor0"]),
        ({"DISPLAY": ":0", "WAYLAND_DISPLAY": "w"}, [], ["libegl1", "libwayland-cursor0"]),
        ({"DISPLAY": ":0", "WAYLAND_DISPLAY": "w", "QT_QPA_PLATFORM": "xcb"}, [], ["libegl1", "libxcb-cursor0"]),
    ],
)
def test_root_installs_only_what_this_start_needs(computer, monkeypatch, variables, words, expected):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    computer.absent_libraries |= ABSENT
    computer.outcomes = {"update": 100}
    assert computer.start(*words) == 0
    assert packages(computer) == expected
    assert not computer.ran("sudo")


def test_apt_is_left_alone_when_nothing_is_missing(computer):
    computer.start("test")
    assert not computer.ran("apt-get")


def test_the_tests_get_a_font_and_calc_through_sudo(computer):
    computer.user = 1000
    computer.programs["sudo"] = "sudo"
    computer.font.unlink()
    computer.calc.unlink()
    assert computer.start("test") == 0
    assert packages(computer) == ["fonts-dejavu-core", "libreoffice-calc"]
    assert computer.ran("sudo", "-n", "apt-get") == computer.ran("apt-get")


@pytest.mark.parametrize(
    ("user", "programs", "outcomes"),
    [(1000, ["apt-get"], {}), (1000, ["apt-get", "sudo"], {"sudo": 1}), (0, [], {}), (0, ["apt-get"], {"install": 1})],
    ids=["no sudo", "sudo wants a password", "no apt", "apt fails"],
)
def test_what_cannot_be_installed_is_named(computer, capsys, user, programs, outcomes):
    computer.user, computer.outcomes = user, outcomes
    computer.programs.pop("apt-get")
    computer.programs |= {name: name for name in programs}
    computer.absent_libraries |= ABSENT
    assert computer.start("test") == 1
    message = capsys.readouterr().err
    assert "lacks libEGL.so.1." in message
    assert message.endswith("sudo apt-get install libegl1\n")
    assert not computer.ran("pip")


def test_the_tests_run_without_libreoffice(computer, capsys):
    computer.user = 1000
    del computer.programs["soffice"]
    assert computer.start("test") == 0
    assert "sudo apt-get install libreoffice-calc" in capsys.readouterr().err
    assert computer.ran("pytest")


def test_windows_needs_only_the_visual_c_run_time(computer, capsys):
    computer.system = "Windows"
    computer.absent_libraries |= ABSENT
    assert computer.start("test") == 0
    computer.absent_libraries.add("msvcp140.dll")
    assert computer.start() == 1
    assert "winget install Microsoft.VCRedist" in capsys.readouterr().err
    assert not computer.ran("apt-get")
