"""Tables with the samples across the top, and the chemicals down the side."""

import numpy as np

from geo_siterisk.inputs.cells import HEAD_ROWS
from geo_siterisk.inputs.dates import read_date
from geo_siterisk.inputs.headers import Column, names_a_chemical, read_header
from geo_siterisk.inputs.roles import NAMES, OF_A_SAMPLE, STANDARD
from geo_siterisk.inputs.table import Table
from geo_siterisk.inputs.text import Cell, Cells


def chemical_column(table: Table) -> int | None:
    """The column that lists the chemicals, where the samples run across the top."""
    if found := table.having("chemical"):
        return found[0] if not table.having(*NAMES, "x", "longitude") or _dated(table) else None
    if any(map(names_a_chemical, table.columns)) or len(table.having(*OF_A_SAMPLE)) > 1:
        return None
    stub = table.sheet.cells[table.header + 1 :][:HEAD_ROWS, :2]
    counts = [sum(names_a_chemical(read_header(cell, {})) for cell in cells) for cells in stub.T]
    return int(np.argmax(counts)) if any(counts) else None


def _dated(table: Table) -> bool:
    headers = [column.text for column in table.columns if column.role is None and column.text]
    return bool(headers) and all(
        read_date(text, "day-first") or read_date(text, "month-first") for text in headers
    )


def label_samples(table: Table, stub: int, given: dict[str, str]) -> None:
    """Give each sample's column the name, date, depth and place that the rows around say."""
    cells, columns = table.sheet.cells, table.columns
    corner = columns[stub].role
    columns[stub].role = "chemical"
    for column in columns:
        if column.role in OF_A_SAMPLE and column.role not in NAMES and not _dated(table):
            column.role = None  # A well may be called E, N or Top.
        if column.role is None and STANDARD.search(column.text):
            column.role = "standard"
    samples = [index for index in range(stub + 1, len(columns)) if columns[index].role is None]
    labelled: dict[str, Cells] = {}
    for row in range(min(len(cells), table.header + HEAD_ROWS)):
        labels = [read_header(cell, given) for cell in cells[row, : min(samples, default=0)]]
        # The job's own details may stand further left, as in "Matrix:, WATER, Sample date:".
        label = next((label for label in labels[::-1] if label.role in OF_A_SAMPLE), None)
        if label and (cells[row, samples] != "").any():
            labelled.setdefault(str(label.role), cells[row])
            labelled |= _unit_label(label, len(columns))
            table.notes[row] = "heading"
    if table.having(*NAMES):
        labelled.setdefault("date", cells[table.header])
    elif not set(labelled) & set(NAMES) or corner == "chemical":
        names = _row_of_names(table, samples, corner)
        labelled.setdefault("location" if "location" not in labelled else "sample", names)
    _spread_labels(table, samples, labelled)


def _unit_label(label: Column, width: int) -> dict[str, Cells]:
    role = "coordinate_unit" if label.role in ("x", "y") else "depth_unit"
    return {role: np.full(width, label.unit, object)} if label.unit else {}


def _row_of_names(table: Table, samples: list[int], corner: str | None) -> Cells:
    above = table.sheet.cells[max(table.header - 1, 0)]
    is_free = table.header > 0 and table.header - 1 not in table.notes
    if is_free and (above[samples] != "").any() and _dated(table):
        for index in samples:
            table.columns[index].labels["date"] = table.columns[index].text
        return above
    names = [column.name if column.role is None else "" for column in table.columns]
    return np.array(names if corner not in OF_A_SAMPLE else [""] * len(names), object)


def _spread_labels(table: Table, samples: list[int], labelled: dict[str, Cells]) -> None:
    previous: dict[str, Cell] = {}
    for index in samples:
        own = {role: row[index] for role, row in labelled.items() if row[index] != ""}
        own |= table.columns[index].labels
        if set(own) & {"date", "depth", "top"} and not set(own) & {"location"}:
            # A name that is merged over a well's dates or depths stands in the first column only.
            own = {r: c for r, c in previous.items() if r in ("location", "x", "y")} | own
        table.columns[index].labels = own
        previous = own or previous
