from itertools import combinations

from window_support import settle


def test_the_plot_follows_the_selected_book_and_keeps_the_users_choice(window, qtbot):
    def pair():
        window.show_page("Settings")
        window.show_page("Iso-risk")
        settle(qtbot, window)
        return [axis.portfolio for axis in window.pages["Iso-risk"].result.plane.axes]

    window.document.select("Core bonds")
    first, second = pair()
    page, rows = window.pages["Iso-risk"], window.figures.limits.portfolios
    assert first == "Core bonds"
    assert rows[first].change * rows[second].change < 0
    for box, name in ((page.first, "Rates"), (page.second, "Metals")):
        box.setCurrentIndex(box.findData(name))
        box.activated.emit(box.currentIndex())
    assert pair() == ["Rates", "Metals"]
    window.document.select("Energy")
    assert pair()[0] == "Energy"


def test_curves_carry_their_values_and_no_label_covers_another(window, qtbot):
    window.show_page("Iso-risk")
    settle(qtbot, window)
    page = window.pages["Iso-risk"]
    page.slider.setValue(page.slider.minimum())
    assert page.verdict.text().startswith("Today's limits do not keep the capital")
    for size in ((1366, 697), (1100, 600)):
        window.resize(*size)
        qtbot.wait(20)
        window.grab()
        labels = page.plot.labels.shown
        for start in (
            "Today (all limits: 103% of capital)",
            "Proposal: 100%",
            "Capital 8.5m",
            "Profit 5",
            "Capital at correlation",
        ):
            assert any(words.startswith(start) for words in labels), start
        assert not any(first.intersects(second) for first, second in combinations(labels.values(), 2))
