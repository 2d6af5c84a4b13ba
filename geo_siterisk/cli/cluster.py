"""The Dask cluster behind `--workers` and `--scheduler`."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from geo_siterisk.core.errors import SiteRiskError

_CHUNK_CELLS = 512


@contextmanager
def dask_cluster(workers: int | None, scheduler: str | None) -> Iterator[int | None]:
    """Hold a client open, and give the tiles' size. Without either option, give None."""
    if not workers and not scheduler:
        yield None
        return
    if workers and scheduler:
        raise SiteRiskError("--workers starts a cluster and --scheduler joins one. Give one.")
    try:
        from distributed import Client, LocalCluster
    except ImportError:
        raise SiteRiskError(
            'Dask is not installed. In the folder of geo_siterisk, run: pip install ".[dask]"'
        ) from None
    with ExitStack() as stack:
        cluster = scheduler or stack.enter_context(
            LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                silence_logs=logging.ERROR,
            )
        )
        try:
            stack.enter_context(Client(cluster))
        except (OSError, ValueError) as error:
            raise SiteRiskError(
                f"No Dask scheduler answers at {scheduler} ({error}). "
                "Give the address that `dask scheduler` prints."
            ) from None
        yield _CHUNK_CELLS
