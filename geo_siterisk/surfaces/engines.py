"""The choice of what solves a kriging problem."""

from numbers import Integral

from geo_siterisk.core.blas import serial_blas
from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.surfaces.global_kriging import GlobalKriging
from geo_siterisk.surfaces.local_kriging import LocalKriging
from geo_siterisk.surfaces.problem import Engine, Problem

_MOST_GLOBAL = 1000  # samples that are kriged all at once, unless the user says otherwise
_USUAL_NEIGHBOURS = 32
_LARGEST_SYSTEM = 12_000  # samples, whose matrix takes over a gigabyte


def neighbourhood(count: int, asked: int | None) -> int | None:
    """How many of `count` samples each estimate uses. None means all of them."""
    if asked is None:
        return None if count <= _MOST_GLOBAL else _USUAL_NEIGHBOURS
    if not isinstance(asked, Integral) or asked < 1:
        raise SiteRiskError(f"neighbours must be a whole number above 0, not {asked!r}.")
    if min(asked, count) > _LARGEST_SYSTEM:
        raise SiteRiskError(
            f"Kriging from {min(asked, count):,} samples at once needs too much memory. "
            f"Use fewer neighbours, such as {_USUAL_NEIGHBOURS}."
        )
    return None if asked >= count else int(asked)


def make_engine(problem: Problem, neighbours: int | None, name: str = "builtin") -> Engine:
    """Prepare to krige from that many nearest samples, or from all."""
    if name not in ("builtin", "pykrige"):
        raise SiteRiskError(f"'{name}' is not an engine. Use builtin or pykrige.")
    if problem.mean is not None and problem.variogram.model in ("linear", "power"):
        raise SiteRiskError(
            f"A known mean needs a variogram with a sill, and the {problem.variogram.model} model "
            "has none. Leave the mean out, or use the spherical or exponential model."
        )
    with serial_blas():
        own = GlobalKriging(problem) if neighbours is None else LocalKriging(problem, neighbours)
    if name == "builtin":
        return own
    from geo_siterisk.surfaces.pykrige_bridge import PyKrigeEngine

    return PyKrigeEngine(own, neighbours)
