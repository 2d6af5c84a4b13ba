"""CSV files that a spreadsheet opens safely."""

from pathlib import Path

import pandas as pd

# A spreadsheet takes a cell that starts with one of these signs for a formula.
_FORMULA = r"^(?=\s*[=+\-@＝＋－＠]|[\t\r])"


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write a table with an apostrophe before any text that a spreadsheet would run.

    The byte-order mark makes Excel read Chinese as Chinese.
    """
    texts = table.select_dtypes(exclude=["number", "bool", "datetime"])
    guarded = {
        name: column.astype("string[python]").str.replace(_FORMULA, "'", regex=True)
        for name, column in texts.items()
    }
    table.assign(**guarded).to_csv(path, index=False, encoding="utf-8-sig", lineterminator="\r\n")
