"""Chemicals, standards and profiles, as data."""
