"""Write a few cells to a file, and read them back as a project would."""

import openpyxl

import geo_siterisk as gs
from geo_siterisk.project.site_loader import load_site


def load(folder, table, keys="", *, site='crs = "EPSG:4547"', rest="", medium="groundwater"):
    """Load a site from a table's text or bytes, or from the name of a file in the folder."""
    name = "wells.csv"
    if isinstance(table, str) and "\n" not in table:
        name = table
    else:
        (folder / name).write_bytes(table if isinstance(table, bytes) else table.encode())
    (folder / "site.toml").write_text(
        f"format = 1\n[site]\n{site}\n[[samples]]\nfile = '{name}'\nmedium = '{medium}'\n"
        f"{keys}\n{rest}\n",
        encoding="utf-8",
    )
    return load_site(gs.load_project(folder / "site.toml"))


def shown(layer):
    """Results as a laboratory would write them, by location and chemical."""
    rows = layer[["location", "chemical", "value", "detected"]].itertuples(index=False)
    return sorted((at, what, f"{'' if found else '<'}{value:g}") for at, what, value, found in rows)


def message(site, code):
    return " ".join(finding.message for finding in site.findings if finding.code == code)


def write_workbook(path, **sheets):
    """A cell is a value, or a pair of a value and its number format."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row, cells in enumerate(rows, 1):
            for column, cell in enumerate(cells, 1):
                value, code = cell if isinstance(cell, tuple) else (cell, None)
                written = sheet.cell(row, column, value)
                written.number_format = code or written.number_format
    book.save(path)
    return book
