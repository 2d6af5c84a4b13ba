"""Plumes on 500 by 500 cells, beside adepy and mibitrans."""

import warnings

import mibitrans
import numpy as np
from adepy.uniform import point3

import geo_siterisk as gs
from benchmarks.timing import best_time, print_table

SIDE = 500
DISPERSIVITY = (10.0, 1.0, 0.1)
AQUIFER = {"velocity": 0.1, "porosity": 0.25, "dispersivity": DISPERSIVITY}
DAYS = 3650.0


def row(case, peer, theirs, ours, goal, difference):
    return case, peer, f"{theirs / ours:.1f} times as fast", goal, difference


def largest_difference(ours, theirs):
    return f"{np.nanmax(np.abs(ours - theirs)) / np.nanmax(theirs):.0e}"


def point_source():
    grid = gs.Grid.from_bounds((-50, -SIDE / 2, SIDE - 50, SIDE / 2), 1)
    source = {"x": 0, "y": 0, "depth": 1, "concentration": 100, "flow_rate": 1}
    x, y = np.meshgrid(grid.x, grid.y)
    theirs, expected = best_time(
        lambda: point3(100, x, y, 1, DAYS, 0.1, 0.25, *DISPERSIVITY, 1, 0, 0, 1), repeats=15
    )
    ours, plume = best_time(
        lambda: gs.wexler_plume(source, grid, DAYS, flow_azimuth=90, boundaries="none", **AQUIFER),
        repeats=15,
    )
    difference = largest_difference(plume.values[0], expected)
    yield row("point source", "adepy", theirs, ours, "1", difference)


def mibitrans_patch():
    along, across, down = DISPERSIVITY
    return mibitrans.Mibitrans(
        mibitrans.HydrologicalParameters(
            velocity=0.1, porosity=0.25, alpha_x=along, alpha_y=across, alpha_z=down
        ),
        mibitrans.AttenuationParameters(retardation=1, decay_rate=0),
        mibitrans.SourceParameters(np.array([10.0]), np.array([100.0]), 3, total_mass=np.inf),
        mibitrans.ModelParameters(SIDE - 1, SIDE - 1, DAYS, dx=1, dy=1, dt=DAYS),
    ).run()


def patch_source():
    theirs, peer = best_time(mibitrans_patch, repeats=2)
    grid = gs.Grid.from_bounds((0, 0, peer.x.size, peer.y.size), 1)
    patch = {"shape": "patch", "width": 20, "height": 3, "concentration": 100}

    def ours(x, y, azimuth):
        source = patch | {"x": x, "y": y}
        return best_time(
            lambda: gs.wexler_plume(source, grid, DAYS, flow_azimuth=azimuth, **AQUIFER), repeats=9
        )

    aligned, plume = ours(0.5, 0.5 - peer.y[0], 90)
    difference = largest_difference(plume.values[0, ::-1, 1:], peer.cxyt[-1, :, 1:])
    yield row("patch source, flow along the grid", "mibitrans", theirs, aligned, "150", difference)
    # From a corner, so that the plume crosses the whole grid. mibitrans cannot turn its own.
    yield row("patch source, flow at 30°", "mibitrans", theirs, ours(20, 20, 30)[0], "20", "")


def main():
    warnings.filterwarnings("ignore", module="mibitrans")
    header = ["case", "peer", "measured", "goal", "largest difference over the maximum"]
    print_table(header, [*point_source(), *patch_source()])


if __name__ == "__main__":
    main()
