"""The third-party notices, and the refusal of GPL code."""

import json

import pytest

from installer.messages import SetupError
from installer.windows import layout, notices


def add(folder, name, licence, files):
    info = folder / layout.PACKAGES / f"{name}-6.12.1.dist-info"
    for path, text in ({"METADATA": f"Name: {name}\nVersion: 6.12.1\n{licence}\n"} | files).items():
        (info / path).parent.mkdir(parents=True, exist_ok=True)
        (info / path).write_text(text, encoding="utf-8")


@pytest.fixture
def folder(tmp_path):
    add(tmp_path, "shiboken6", "License-Expression: LGPL-3.0-only OR GPL-3.0-only", {"licenses/a.txt": "Pay us"})
    (tmp_path / layout.RUNTIME / "LICENSE.txt").write_text("Python's terms", encoding="utf-8")
    return tmp_path


def test_the_notices_hold_every_text_and_what_the_lgpl_asks(folder):
    add(folder, "sums", "License: MIT", {"licenses/deep/terms.txt": "© Zoë", "../sums/COPYING_PART": "A part's terms"})
    notices.write(folder, "1.0", "3.13")
    text = (folder / layout.NOTICES).read_text(encoding="utf-8-sig")
    texts = ["© Zoë", "A part's terms", "Python's terms", "GNU LESSER GENERAL PUBLIC", "GNU GENERAL PUBLIC LICENSE"]
    for due in [*texts, "sums 6.12.1: MIT", "archive/qt/6.12/", "replace the whole folders"]:
        assert due in text
    assert "Pay us" not in text


@pytest.mark.parametrize(
    ("licence", "files"),
    [
        ("License-Expression: GPL-2.0-or-later", {"LICENSE": ""}),
        ("Classifier: License :: OSI Approved :: GNU General Public License v3 (GPLv3)", {"LICENSE": ""}),
        ("License: MIT", {"LICENSE": "Name: part\nFiles: a.dll\nLicense: GPL-3.0-only\n"}),
        (
            "License: MIT",
            {
                "LICENSE": "",
                "sboms/a.json": json.dumps({"components": [{"name": "a", "licenses": [{"expression": "AGPL-3.0"}]}]}),
            },
        ),
        ("License: MIT", {}),
    ],
)
def test_gpl_code_or_a_missing_licence_stops_the_build(folder, licence, files):
    add(folder, "sums", licence, files)
    with pytest.raises(SetupError, match="sums cannot be shipped"):
        notices.write(folder, "1.0", "3.13")


@pytest.mark.parametrize(
    ("licence", "bound"),
    [
        ("GPL-3.0-or-later WITH GCC-exception-3.1", False),
        ("(MIT OR GPL-2.0-only) AND Zlib", False),
        ("GNU Lesser General Public License v3 (LGPLv3)", False),
        ("(MIT OR Zlib) AND GPL-2.0-only", True),
        ("GPL-2.0-only OR GPL-3.0-only", True),
    ],
)
def test_a_choice_or_an_exception_avoids_the_gpl(licence, bound):
    assert notices.needs_gpl(licence) == bound
