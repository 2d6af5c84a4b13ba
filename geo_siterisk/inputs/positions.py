"""A column that holds both coordinates of each place."""

import re
from functools import partial
from typing import Any

import numpy as np

from geo_siterisk.core.errors import InputError
from geo_siterisk.inputs.headers import Column
from geo_siterisk.inputs.lengths import read_coordinate, split_position
from geo_siterisk.inputs.records import Records
from geo_siterisk.inputs.text import each, each_into, fold


def split_positions(rows: Records, column: Column) -> None:
    """Fill the roles of coordinates from "114.23°E, 30.61°N" or "POINT (522033 3388039)"."""
    pair = list(each_into(rows["position"], split_position, first=object, second=object).values())
    read = pair[0] != pair[1]
    numbers = np.abs(
        [each(cells[read], partial(read_coordinate, decimal="."), float) for cells in pair]
    )
    if not read.any():
        column.role = None
    elif numbers.max() > 180 or np.ptp(numbers, axis=1).max() > 1:
        rows["x"], rows["y"] = pair
    elif (first := _first_angle(column, pair[0][read][0], numbers)) is not None:
        rows["longitude"], rows["latitude"] = pair if first == "longitude" else pair[::-1]
    else:
        cause = f"'{column.text}' does not show whether latitude or longitude comes first"
        raise InputError(rows["path"][0], None, cause, 'Head it "Lat/Lon" or "Lon/Lat"')


def _first_angle(column: Column, first: str, numbers: Any) -> str | None:
    if re.search("[ns纬]", first) or numbers[1].max() > 90:
        return "latitude"
    if re.search("[ew经]", first) or numbers[0].max() > 90:
        return "longitude"
    header = fold(column.name)
    if header.startswith("lat"):
        return "latitude"
    return "longitude" if header.startswith(("lon", "经", "wkt", "geom")) else None
