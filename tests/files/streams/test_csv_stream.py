import gzip
import pickle
import random

import pytest

from engine_support import BANK, LIST, saved, saved_text, top_of
from limitdesk.faults import InputError
from limitdesk.files import size_limits
from limitdesk.files.importing.mapped_import import Choice, read_fresh, read_mapped
from limitdesk.files.importing.mapping import ColumnMapping
from limitdesk.files.importing.previews import previews
from limitdesk.files.reader import read_study
from limitdesk.files.sheets.csv_file import read_text
from limitdesk.files.streams import table_file
from limitdesk.files.streams.blocks import cells_of
from limitdesk.files.streams.large_sheet import blocks_of

ROWS = [list(LIST), *([f"T{number}", "2024-01-02", "Alpha", number] for number in range(1000))]


@pytest.fixture(autouse=True)
def every_file_is_large(monkeypatch):
    monkeypatch.setattr(table_file, "LARGE", 0)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_stream_gives_the_cells_of_the_whole_file(tmp_path, small_pieces, end):
    odd = ["", "short", 'a,"b,c",d', f'a,"b{end}c",d', ' a, "b",c ', '="001",b,c', "a,b,c,", "é,ü,\u200bx", '"a""b",,']
    choose = random.Random(1).choice
    text = end.join(["Book,B,C", "a,b,c", *(choose(odd) if n % 7 == 6 else f"{n},x,-1.5" for n in range(600))])
    found = {}
    for block in blocks_of(top_of(saved_text(tmp_path, text)), 0, range(4)):
        found |= zip(
            block.rows.tolist(), zip(*(cells_of(block[column]) for column in range(4)), strict=True), strict=True
        )
    assert found == dict(enumerate(map(tuple, read_text(text, "", "").rows)))


def test_an_open_quotation_mark_swallows_no_rows(tmp_path, small_pieces):
    with pytest.raises(InputError, match="quotation mark"):
        list(blocks_of(top_of(saved_text(tmp_path, "Book,B\n" + "a,b\n" * 9 + 'a,"b\n' + "a,b\n" * 9)), 0, [0]))


@pytest.mark.parametrize(("kind", "rows"), [("csv", None), ("parquet", 1001)])
def test_a_preview_reads_the_top_and_can_go_to_the_window(tmp_path, kind, rows):
    (preview,) = previews(BANK, [saved(tmp_path, ROWS, kind)], [])
    assert preview.rows == rows
    assert b"arrow" not in (sent := pickle.dumps(preview))
    assert pickle.loads(sent).top.rows == preview.top.rows


@pytest.mark.parametrize("kind", ["csv", "csv.gz", "parquet"])
def test_the_limits_apply_to_what_is_kept(tmp_path, monkeypatch, kind):
    path, by_trade = saved(tmp_path, ROWS, kind), LIST | {"Trade": "scenario", "Date": ""}
    monkeypatch.setattr(size_limits, "MOST_BYTES", 1000)
    monkeypatch.setattr(size_limits, "MOST_CELLS", 1000)

    def values(roles, **only):
        return read_mapped(
            BANK, [Choice(path, ColumnMapping("pnl", "extract", roles, only=only), 0)]
        ).read.pnl.values.tolist()

    assert values(LIST) == [[sum(range(1000))]]
    assert values(by_trade, Trade=["T998"]) == [[998]]
    for only in ({}, {"Book": ["Alpha"]}):
        with pytest.raises(InputError, match="the limit"):
            values(by_trade, **only)


def test_a_large_file_with_nothing_to_condense_is_read_to_its_end(tmp_path):
    path = saved(tmp_path, [["scenario", "Alpha"], *([f"S{number}", number] for number in range(1000))])
    mapping = ColumnMapping("pnl", "extract", {"scenario": "scenario", "Alpha": "series"})
    assert len(read_mapped(BANK, [Choice(path, mapping, 0)]).read.pnl.rows) == 1000
    assert len(read_fresh(BANK, path.rename(tmp_path / "pnl.csv"), []).read.pnl.rows) == 1000


def test_a_packed_table_of_a_folder(folder):
    path, packed = folder(portfolios="portfolio,parent\nAlpha\n"), gzip.compress(b"date,Alpha\n2024-01-02,7\n")
    (path / "pnl.csv.gz").write_bytes(packed)
    assert read_study(path).pnl.values.tolist() == [[7]]
    for data, words in ((packed[:-12], "cut short"), (gzip.compress(bytes(21_000_000)), "unpacks to more than 20 MB")):
        (path / "pnl.csv.gz").write_bytes(data)
        with pytest.raises(InputError, match=words):
            read_study(path)
