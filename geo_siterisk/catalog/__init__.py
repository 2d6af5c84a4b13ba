"""Chemicals, standards and risk profiles, kept as data files."""

from geo_siterisk.catalog.chemicals import Chemical, chemical_key, find_chemical, suggest_chemical
from geo_siterisk.catalog.standards import standard_limit

__all__ = ["Chemical", "chemical_key", "find_chemical", "standard_limit", "suggest_chemical"]
