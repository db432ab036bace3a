"""One RAROC and a controller's words, in everything that the commands print and export on the main example."""

import io
import re
from contextlib import redirect_stdout
from dataclasses import replace
from typing import NamedTuple

import pytest

from limitdesk import (
    Portfolio,
    apply_proposal,
    assess_performance,
    compare_plans,
    design_limits,
    efficient_frontier,
    example_study,
    write_study,
)
from limitdesk.analyses.plans import proposed_limits
from limitdesk.cli import main
from limitdesk.files.schema import ROW_TABLES, by_key, table_named
from limitdesk.files.text.names import key
from limitdesk.files.text.values import parse_value
from limitdesk.reports import capital, performance
from limitdesk.reports.common.table import Table
from limitdesk.study.editing.plan_edits import save_plan
from limitdesk.study.settings import SETTINGS
from limitdesk.study.study import GRIDS

COMMANDS = ("risk", "allocate", "limits", "assurance", "isorisk Rates Credit", "signals", "frontier", "path",
            "performance", "stress", "tradeoff", "review", "plans")  # fmt: skip
JARGON = re.compile(
    r"Problem [IV]+\b|[Tt]urns? round|(Least|Most) (position|exposure)|[Tt]yped case|[Ss]uper trader|[Uu]ndercut"
    r"|Straßberger|Hallerbach|Theiler|Froot|Sandwall|Ledoit|Euler share|\(\d+\.\d+\)"
)
OTHER_RATIOS = re.compile(r"RORAC|\bROE\b|Return on|Return after|[Mm]arginal return|Realised return")
FIELDS = [*SETTINGS.values(), *(field for table in ROW_TABLES.values() for field in table.columns.values())]


class Shown(NamedTuple):
    text: str
    tables: list[Table]


@pytest.fixture(scope="module")
def result():
    study = example_study()
    return design_limits(save_plan(study, "Saved", proposed_limits(design_limits(study))))


@pytest.fixture(scope="module")
def shown(result, tmp_path_factory):
    """By command: what it prints, and every table that it makes for the terminal or for its workbook."""
    folder, found, tables, make = tmp_path_factory.mktemp("shown"), {}, [], Table.__init__
    write_study(result.study, path := folder / "main.limitdesk")

    def record(table, *parts, **named):
        make(table, *parts, **named)
        tables.append(table)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Table, "__init__", record)
        for command, *options in map(str.split, COMMANDS):
            with redirect_stdout(io.StringIO()) as printed:
                assert main([command, str(path), *options, "--xlsx", str(folder / f"{command}.xlsx")]) == 0
            found[command], tables = Shown(printed.getvalue(), tables), []
    return found


def texts(table):
    cells = (cell for row in table.rows for cell in row if isinstance(cell, str))
    return [table.title, table.note, *cells, *(text for each in table.columns for text in (each.label, each.help))]


def today_raroc(result, name):
    """Over today's limit, or over what the books' limits allow a parent if that is more."""
    study = result.study
    limit, gain = study.hierarchy.portfolios[name].limit, result.portfolios[name].today_gain
    reach = result.problem.measured_at(result.today_sizes).reached(
        result.today_sizes, name, study.hierarchy.members[name]
    )
    behind = limit if study.hierarchy.is_book(name) else max(limit, reach.bound)
    return gain / (study.settings.capital_factor * behind)


def test_every_column_called_raroc_has_the_definition_of_the_tree(result, shown):
    factor, top, seen = result.study.settings.capital_factor, result.study.hierarchy.top, set()
    tree = {name: row.gain / (factor * row.limit) for name, row in result.portfolios.items() if row.limit}
    today = {name: today_raroc(result, name) for name in result.portfolios}
    plans = {"Today": today[top], "Proposal": tree[top], "Saved": tree[top]}
    points = next(table for table in shown["frontier"].tables if table.title == "Frontier").only("risk", "gain")
    frontier = {risk: gain / (factor * risk) for risk, gain in points.rows}
    expected = {"RAROC": tree | plans | frontier, "RAROC today": today}
    for command, (_, tables) in shown.items():
        for table in tables:
            for place, column in enumerate(table.columns):
                # "Best RAROC" marks a point of a chart, and a first column is an excerpt without its rows' names.
                if place and "RAROC" in column.label and column.label != "Best RAROC":
                    seen.add(command)
                    for row in table.rows:
                        assert row[place] == pytest.approx(expected[column.label][row[0]], rel=1e-6), (command, row)
    assert seen >= {"limits", "frontier", "performance", "plans"}
    ratios = next(table for table in shown["performance"].tables if table.title == "Ratios")
    named = {row[0]: row[2] for row in ratios.rows if "RAROC" in row[0]}
    assert named == pytest.approx({"RAROC": tree[top], "RAROC today": today[top]})


def test_every_raroc_in_a_sentence_is_that_of_the_limits_that_it_names(result, shown):
    frontier = efficient_frontier(result)
    best = frontier.tangent.gain / (result.study.settings.capital_factor * frontier.tangent.risk)
    said = [text for _, tables in shown.values() for table in tables for text in texts(table)]
    said += [
        " ".join(block.split()) for text, _ in shown.values() for block in text.split("\n\n") if "---" not in block
    ]
    figures = [found for text in said for found in re.findall(r"(RAROC[^.%\d]*)(\d+\.\d+)%", text)]
    assert figures
    for words, figure in figures:
        assert float(figure) == pytest.approx(100 * (best if "highest" in words else result.top.rapm), abs=0.051), words
    assert frontier.proposal.raroc == pytest.approx(result.top.rapm, rel=1e-9)
    assert frontier.today.raroc == pytest.approx(today_raroc(result, result.study.hierarchy.top))


def test_a_proposal_keeps_its_raroc_when_it_is_put_in_force_with_room_to_spare():
    study = example_study("business-lines")
    rows = (Portfolio(study.hierarchy.top, pinned_limit=5e9), *study.portfolios[1:])
    result = design_limits(replace(study, portfolios=rows))
    assert result.top.reach < 0.9 * result.top.limit
    later = design_limits(apply_proposal(result))
    rarocs = assess_performance(later).today_rarocs
    assert rarocs == pytest.approx({name: row.rapm for name, row in result.portfolios.items()})
    assert compare_plans(later).today.assessment.raroc == pytest.approx(result.top.rapm)


def test_the_other_ratios_are_shown_by_performance_alone_unless_one_is_a_target(shown):
    for command, (text, tables) in shown.items():
        found = OTHER_RATIOS.findall(" ".join([text, *(each for table in tables for each in texts(table))]))
        assert bool(found) == (command == "performance"), (command, found)
    labels = [column.label for column in capital.targets_table(design_limits(example_study("xy-bank"))).columns]
    assert [label for label in labels if OTHER_RATIOS.search(label)] == ["Return on economic capital"]


@pytest.mark.parametrize("name", ["trading", "business-lines", "xy-bank", "credit", "equal-bank", "unbalanced-bank"])
def test_performance_gives_no_advice_against_the_proposal_and_says_why_a_surplus_points_elsewhere(name):
    result = design_limits(example_study(name))
    found = assess_performance(result)
    table, contrary = performance.today_table(found), []
    assert not re.search(r"\b(Grow|Cut)\b", " ".join(texts(table)))
    for book, change in zip(result.problem.books, result.book_limits - result.today_sizes, strict=True):
        row = found.today.portfolios[book]
        assert row.advice in ("hold", "grow" if change > 0 else "cut")
        assert table.cell(book, "proposed") == change
        contrary += [book] * bool(row.advice != "hold" and row.surplus * change < 0 and abs(row.surplus) > 100)
    assert ("despite" in table.note) == bool(contrary)
    assert not contrary or any(book in table.note.split("despite")[0] for book in contrary)


def test_no_label_help_or_table_has_the_jargon_of_the_papers(shown):
    said = [text for field in FIELDS for text in (field.label, field.help, *field.choices.values())]
    said += [text for grid in GRIDS.values() for text in (grid.label, grid.help)]
    said += [text for each in shown.values() for table in each.tables for text in texts(table)]
    said += [each.text for each in shown.values()]
    assert {found[0] for text in said if (found := JARGON.search(text))} == set()


@pytest.mark.parametrize(
    ("table", "labels"),
    [
        ("settings", "Turns round=trader_turn,At the limit=trader_at_limit,Otherwise at least=trader_least_use"),
        ("settings", "Days=trader_days,RORAC hurdle=target_rorac,Risk share=risk_share,Least CET1 ratio=cet1_ratio"),
        (
            "settings",
            "Least tier 1 ratio=tier1_ratio,Least total ratio=total_ratio,Least leverage ratio=leverage_ratio",
        ),
        ("portfolios", "Least use=min_use,Least exposure=min_exposure,Most exposure=max_exposure"),
        ("constraints", "Of=size"),
        ("paths", "Return decay=return_decay,Entry decay=entry_decay"),
        ("assets", "Location=location,Scale=scale,Shape=shape"),
    ],
)
def test_headings_by_former_labels_are_still_read(table, labels):
    fields = SETTINGS if table == "settings" else ROW_TABLES[table].columns
    for label, name in (pair.split("=") for pair in labels.split(",")):
        assert by_key(fields)[key(label)] == by_key(fields)[key(fields[name].label)] == name


def test_sheets_and_choices_by_former_labels_are_still_read():
    assert [table_named(name) for name in ("Least positions", "Most positions")] == ["min_positions", "max_positions"]
    assert [parse_value(SETTINGS["hurdle_rule"], text) for text in ("Typed", "Froot-Stein")] == ["typed", "froot_stein"]
    assert parse_value(SETTINGS["estimator"], "Ledoit-Wolf") == "ledoit_wolf"
