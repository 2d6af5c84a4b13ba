"""Read users' tables and maps.

A table goes from cells (`cells`) to a recognised table (`layout`), to one long form (`melting`,
`gathering`), through the parsers (`results`), and into the site's samples (`samples`).
"""

from geo_siterisk.inputs.nests import merge_nearby
from geo_siterisk.inputs.projection import surroundings
from geo_siterisk.inputs.public import read_samples, read_zones

__all__ = ["merge_nearby", "read_samples", "read_zones", "surroundings"]
