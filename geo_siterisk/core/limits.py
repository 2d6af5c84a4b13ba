"""Bounds on a job's size, checked before anything is allocated."""

from dataclasses import dataclass

from geo_siterisk.core.errors import SiteRiskError


@dataclass(frozen=True)
class Limits:
    """Each is far above a real site, and a project's `[limits]` can raise it."""

    cells: int = 100_000_000
    rows: int = 5_000_000
    realizations: int = 10_000
    unpacked_bytes: int = 2_000_000_000

    def require(self, name: str, amount: float, what: str, fix: str) -> None:
        """Refuse an `amount` over the limit called `name`."""
        limit = getattr(self, name)
        if amount > limit:
            raise SiteRiskError(
                f"{what}: {amount:,.0f} {name.replace('_', ' ')} is over the limit of {limit:,}. "
                f"{fix}, or raise [limits] {name}."
            )
