"""The modules that run on the user's computer."""

import pytest

from installer.windows.shipped import start, user_path

FOLDER = r"C:\Users\Zoë\LimitDesk\bin"


@pytest.mark.parametrize("path", ["", r"%USERPROFILE%\bin", r"C:\a;;C:\b;", FOLDER + "2", "C:\\long;" * 500])
def test_the_path_gains_one_entry_and_returns_to_what_it_was(path):
    added = user_path.edited(path, FOLDER, add=True)
    assert added.split(";")[-1] == FOLDER
    assert user_path.edited(added, FOLDER, add=True) == added
    assert user_path.edited(added, FOLDER, add=False) == path


def test_an_entry_is_known_however_it_is_written():
    path = f'C:\\a;"{FOLDER.upper()}\\";C:\\b'
    assert user_path.edited(path, FOLDER, add=True) == path
    assert user_path.edited(path, FOLDER, add=False) == r"C:\a;C:\b"


def test_another_qts_plugins_are_forgotten_but_the_screens_scale_is_not():
    variables = {"QT_PLUGIN_PATH": r"C:\Other", "PYQTGRAPH_QT_LIB": "PyQt5", "QT_SCALE_FACTOR": "2"}
    start.forget_foreign(variables)
    assert variables == {"QT_SCALE_FACTOR": "2"}
