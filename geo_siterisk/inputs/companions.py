"""Columns that qualify a column of values: its flags, its limit, its unit.

A non-detect whose flag goes unread becomes a detect, so flags are also found by their content.
"""

import re
from collections import defaultdict

import pandas as pd

from geo_siterisk.inputs.headers import Column, beside_whom, known_chemical, names_a_chemical
from geo_siterisk.inputs.numbers import is_missing
from geo_siterisk.inputs.roles import BESIDE_A_VALUE, NAMES
from geo_siterisk.inputs.table import Table
from geo_siterisk.inputs.text import fold, plain
from geo_siterisk.inputs.values import Kind, looks_like_result, read_flag

_FLAG_WORDS = re.compile(r"flag|qual|remark|note|comment|status|detect|备注|标记|检出|^$")
_MOST_FLAGS = 30


def mark_companions(table: Table) -> None:
    """Give a role to columns such as "Benzene flag", and to any that holds only marks."""
    columns = table.columns
    names = {fold(c.name): i for i, c in enumerate(columns) if c.role is None and c.name}
    for index, column in enumerate(columns):
        is_free = column.role is None and not known_chemical(column.name)
        if is_free and table.layout == "wide" and (found := beside_whom(column, names)):
            column.role, column.owner = found
        elif column.role in (None, "other", "value") and (marks := _marks_in(table, index)):
            _mark_by_content(table, index, marks)


def companions_of(table: Table, values: list[int]) -> dict[int, list[int]]:
    """For each column of values, those that belong to it alone, and not to the whole row."""
    own: dict[int, list[int]] = defaultdict(list)
    for index in sorted(table.having(*BESIDE_A_VALUE)) if table.layout != "long" else []:
        column = table.columns[index]
        left, right = [v for v in values if v < index], [v for v in values if v > index]
        alike = [i for i in table.having(str(column.role)) if table.columns[i].rank == column.rank]
        if column.owner is not None:
            own[column.owner].append(index)
        elif right and len(alike) > 1 and min(alike) == min(values) - 1:
            own[right[0]].append(index)
        elif left and (right or len(alike) > 1):
            own[left[-1]].append(index)
    return own


def _marks_in(table: Table, index: int) -> set[str]:
    """A column's different cells, if all are qualifiers and one marks a non-detect."""
    distinct = pd.unique(table.cells(index))
    if len(distinct) > _MOST_FLAGS:
        return set()
    marks = {plain(cell) for cell in distinct if not is_missing(cell)}
    kinds = set(map(read_flag, marks))
    return marks if Kind.BELOW in kinds and Kind.ODD_FLAG not in kinds else set()


def _mark_by_content(table: Table, index: int, marks: set[str]) -> None:
    columns, column = table.columns, table.columns[index]
    is_prefix = marks <= set("<>=≤≥")
    follower = columns[index + 1] if index + 1 < len(columns) else None
    if (
        is_prefix
        and column.text
        and follower
        and not follower.text
        and _has_numbers(table, index + 1)
    ):
        # One header is merged over the sign and the number.
        columns[index : index + 2] = Column("", "", role="qualifier", owner=index + 1), column
    elif column.role == "value" or names_a_chemical(column) or _is_own_sample(columns, index):
        return
    elif (
        is_prefix or _FLAG_WORDS.search(plain(column.text)) or _marks_a_number(table, index, marks)
    ):
        column.role, column.labels = "qualifier", {}
        if is_prefix and follower and table.layout != "long" and _has_numbers(table, index + 1):
            column.owner = index + 1


def _is_own_sample(columns: list[Column], index: int) -> bool:
    """A clean well's column holds nothing but "ND", and is no flag of its neighbour."""
    labels = columns[index].labels
    is_named = bool({*NAMES, "date", "depth"} & set(labels)) and labels != columns[index - 1].labels
    return is_named or bool(columns[index].text and labels)


def _marks_a_number(table: Table, index: int, marks: set[str]) -> bool:
    """Whether codes such as U and J stand next to the results. A column of ND may be results."""
    if not all(re.fullmatch(r"(?!nd|nn|lt)[a-z]{1,2}[-+]?", mark) for mark in marks):
        return False
    if table.layout == "long":
        return any(abs(index - value) == 1 for value in table.having("value"))
    return (
        index > 0 and names_a_chemical(table.columns[index - 1]) and not table.columns[index].unit
    )


def _has_numbers(table: Table, index: int) -> bool:
    return any(map(looks_like_result, table.cells(index)[:200]))
