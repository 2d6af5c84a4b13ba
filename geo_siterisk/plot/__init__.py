"""matplotlib figures. `plot_map` loads on first use, so the palette alone needs no matplotlib."""

from typing import Any

__all__ = ["plot_map"]


def __getattr__(name: str) -> Any:
    if name != "plot_map":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from geo_siterisk.plot.maps import plot_map

    return plot_map
