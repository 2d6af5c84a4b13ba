"""Contours, areas and volumes."""
