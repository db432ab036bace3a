"""docs/user/commands.md against what `--help` shows."""

import re
from pathlib import Path

import pytest

from limitdesk.cli import main

PAGE = (Path(__file__).parents[2] / "docs/user/commands.md").read_text(encoding="utf-8")
FLAG = r"--[a-z][a-z-]*"


def rows(heading):
    section = PAGE.partition(f"\n## {heading}\n")[2].partition("\n## ")[0]
    return [line.split("|")[1:-1] for line in section.splitlines() if line.startswith("| `")]


def commands(*headings):
    return {row[0].strip(" `").split()[0] for heading in headings for row in rows(heading)}


COMMANDS = commands("Calculations", "Files")
GROUPS = {"Calculations": commands("Calculations"), "All that read a study": COMMANDS - {"example", "template"}}


def takers(cell):
    return {command for part in cell.split(",") for command in GROUPS.get(part.strip(), [part.strip(" `")])}


def help_of(capsys, *words):
    with pytest.raises(SystemExit):
        main([*words, "--help"])
    return capsys.readouterr().out


def test_the_commands_are_those_of_the_help(capsys):
    shown = help_of(capsys)
    assert set(re.findall(r"^ {4}([a-z]+)", shown, re.MULTILINE)) == COMMANDS
    assert set(re.findall(FLAG, shown)) <= set(re.findall(FLAG, PAGE))
    assert {command for row in rows("Options") for command in takers(row[1])} <= COMMANDS


@pytest.mark.parametrize("command", sorted(COMMANDS))
def test_the_options_are_those_of_the_help(capsys, command):
    shown = set(re.findall(rf"^  ({FLAG})", help_of(capsys, command), re.MULTILINE))
    assert {flag for row in rows("Options") if command in takers(row[1]) for flag in re.findall(FLAG, row[0])} == shown
