"""Chemicals, standards and risk profiles, kept as data files."""

from geo_siterisk.catalog.chemicals import Chemical, chemical_key, find_chemical, suggest_chemical
from geo_siterisk.catalog.profiles import Profile, load_profile
from geo_siterisk.catalog.standards import standard_limit

__all__ = [
    "Chemical",
    "Profile",
    "chemical_key",
    "find_chemical",
    "load_profile",
    "standard_limit",
    "suggest_chemical",
]
