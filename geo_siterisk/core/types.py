"""Names for the values that cross layers."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Floats = float | Array

Medium = Literal["groundwater", "soil", "soil_gas", "air", "flux"]
LandUse = Literal["residential", "park", "commercial", "industrial", "construction-worker"]
Language = Literal["en", "zh"]
Statistic = Literal[
    "ucl95",
    "maximum",
    "mean",
    "area-weighted",
    "ucl95-t",
    "ucl95-gamma",
    "ucl95-land",
    "ucl95-chebyshev",
    "ucl95-kaplan-meier",
]
