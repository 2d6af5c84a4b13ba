"""Concentration surfaces: kriged, simulated or modelled as plumes."""
