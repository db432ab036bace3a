"""A peer panel's estimate as an Excel workbook."""

from dataclasses import replace
from os import PathLike

from limitdesk.analyses.peers.estimate import PeerResult
from limitdesk.reports import peers
from limitdesk.reports.common.table import Chart

from .workbook import saved_report


def write_peer_report(result: PeerResult, path: str | PathLike[str]) -> None:
    correlations, components = peers.correlation_table(result), peers.component_table(result)
    lines = len(result.lines)
    with saved_report(path, result.study) as report:
        sheet = report.add_table(replace(correlations, note=f"{correlations.note} {peers.headline(result)}"))
        sheet.colour_correlations(2, lines)
        sheet.section("Warnings", result.warnings)
        for table in (peers.error_table(result), peers.line_table(result), peers.explained_table(result)):
            report.add_table(table)
        report.add_chart(Chart(peers.histogram_table(result), "bar", "Banks"), "Histogram")
        report.add_table(components).colour_correlations(4, lines)
        shares = replace(components.only("component", "share"), note="")
        report.add_chart(Chart(shares, "bar", "Share of the lines' variance"), "Component chart")
