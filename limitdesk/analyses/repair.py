"""Replacing impossible correlation matrices by the nearest valid ones, on request."""

from limitdesk.faults import InputError, refuse
from limitdesk.risk.assessment import assess_risk
from limitdesk.risk.matrices import ImpossibleCorrelations, Repair, typed_matrix
from limitdesk.study import Study
from limitdesk.study.editing.edits import set_cells


def apply_repair(study: Study, repair: Repair) -> Study:
    """Rows and columns that the calculation does not use stay as they are."""
    matrix = repair.matrix
    cells = {(row, column): matrix.cell(row, column) for row in matrix.rows for column in matrix.columns}
    return set_cells(study, repair.table, cells)


def repair_correlations(study: Study) -> tuple[Study, list[Repair]]:
    """The study with every matrix that it uses made valid, and what that changed."""
    repairs: list[Repair] = []
    while True:
        try:
            assess_risk(study)
            if study.book_correlations:
                typed_matrix(study, "book_correlations", study.hierarchy.books)
        except InputError as error:
            offered = [f.repair for f in error.faults if isinstance(f, ImpossibleCorrelations) and f.repair]
            if not offered or offered[0].table in [repair.table for repair in repairs]:
                refuse(error.faults)
            repairs.append(offered[0])
            study = apply_repair(study, offered[0])
        else:
            return study, repairs
