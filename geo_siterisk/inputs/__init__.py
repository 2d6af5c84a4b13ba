"""Readers of samples, zones and other GIS files."""
