"""QGIS styles, project and print layouts, written as XML with no need of QGIS."""
