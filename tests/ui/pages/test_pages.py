import subprocess
import sys
from functools import partial

from PySide6.QtCore import QSettings, Qt

from limitdesk.faults import Fault
from limitdesk.study.editing import edits
from limitdesk.study.settings import SETTINGS
from limitdesk.study.study import GRIDS, RECORDS
from limitdesk.ui.pages.frame.catalogue import BOARD, DATA, ENTRIES
from limitdesk.ui.sidebar import Sidebar
from window_support import settle

FIRST_PAGE = """
import sys
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication
from limitdesk.ui.window import MainWindow
application = QApplication([])
window = MainWindow(QSettings(sys.argv[1], QSettings.Format.IniFormat))
window.show()
print(list(window.pages.built))
window.files.open_example()
print(list(window.pages.built), {"pyqtgraph", "scipy", "cvxpy"} & set(sys.modules))
window.close()
"""


def test_the_window_builds_only_the_page_it_shows(tmp_path):
    command = [sys.executable, "-c", FIRST_PAGE, str(tmp_path / "settings.ini")]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stdout.splitlines() == ["[]", "['Hierarchy'] set()"]


def test_a_hidden_page_does_nothing_and_catches_up_when_shown(window, qtbot):
    window.show_page("Correlations")
    model = window.pages["Correlations"].editor.model
    window.show_page("Hierarchy")
    with qtbot.assertNotEmitted(model.dataChanged), qtbot.assertNotEmitted(model.modelReset):
        window.document.edit("Rename", lambda study: edits.rename_portfolio(study, "Energy", "Power"))
        settle(qtbot, window)
    window.show_page("Correlations")
    assert "Power" in model.rows


def test_an_edit_withdraws_a_hidden_pages_job(window, qtbot):
    window.show_page("Trade-off")
    assert [job.kind for job in window.worker.jobs] == ["tradeoff"]
    window.show_page("Hierarchy")
    window.document.edit("Capital", partial(edits.set_setting, name="capital", value=9e6))
    assert "tradeoff" not in [job.kind for job in window.worker.jobs]


def test_f9_asks_again_after_a_cancel(window, qtbot):
    window.show_page("Plans")
    window.worker.cancel()
    assert window.pages["Plans"].job.cancelled
    window.commands["Recalculate"].trigger()
    settle(qtbot, window)
    assert window.pages["Plans"].job.current


def test_a_fault_in_any_table_unfolds_its_page(window):
    for table in ("portfolios", "profit_points", *GRIDS, *RECORDS):
        for group in window.sidebar.groups.values():
            group.setExpanded(False)
        window.lead_to(Fault("", table))
        assert table in ENTRIES[window.pages.current].tables.split()
        assert window.pages.current in window.sidebar.unfolded()
    assert [page.title for page in window.pages.values()] == list(ENTRIES)


def test_groups_fold_by_keyboard_and_are_remembered(qtbot, tmp_path):
    def start():
        qtbot.addWidget(sidebar := Sidebar(QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat)))
        return sidebar, [name for name, group in sidebar.groups.items() if group.isExpanded()]

    sidebar, unfolded = start()
    assert unfolded == [DATA]
    sidebar.select("Correlations")
    with qtbot.waitSignal(sidebar.chosen) as chosen:
        for key in (Qt.Key.Key_Down, Qt.Key.Key_Return, Qt.Key.Key_Down):
            qtbot.keyClick(sidebar, key)
    assert chosen.args == ["Stress"]
    sidebar.show()
    qtbot.mouseClick(
        sidebar.viewport(), Qt.MouseButton.LeftButton, pos=sidebar.visualItemRect(sidebar.groups[DATA]).center()
    )
    assert sidebar.selectedItems() == [sidebar.entries["Stress"]]
    assert start()[1] == [BOARD]


def test_folded_settings_say_what_is_set_and_open_for_a_fault(window):
    window.document.edit("Seed", partial(edits.set_setting, name="seed", value=77))
    window.show_page("Settings")
    page = window.pages["Settings"]
    page.folds["Simulation"].heading.setChecked(False)
    assert set(page.editors) == set(SETTINGS)
    assert (page.folds["Simulation"].summary.text(), page.editors["seed"].isVisible()) == ("Set: Seed", False)
    window.lead_to(Fault("", "settings", "seed"))
    assert window.focusWidget() is page.editors["seed"]
    assert not page.editors["seed"].visibleRegion().isEmpty()
