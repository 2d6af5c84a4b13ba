import math

import mpmath
import numpy as np
import pandas as pd
import pytest
from scipy import integrate

from geo_siterisk.equations.wexler import Solution
from geo_siterisk.equations.wexler_lattice import at_points, on_lattice
from geo_siterisk.equations.wexler_spread import Spread

SHAPES = ["point", "line", "strip", "patch"]
PATCH = Solution(1.0, 0.5, Spread(0.05, 0, 10), Spread(0.005, 0, 3))


def usgs_spread(dispersion, point, low, high, wall):
    if not math.isnan(point):
        return Spread(dispersion, point)
    walls = () if math.isnan(wall) else (0, wall)
    return Spread(dispersion, (low + high) / 2, (high - low) / 2, walls)


@pytest.mark.parametrize(
    "program", ["POINT2", "POINT3", "POINT3_MOD", "STRIPI", "STRIPF", "PATCHI", "PATCHF"]
)
def test_usgs_sample_problems(shared, program):
    folder = shared("reference/wexler")
    p = pd.read_csv(folder / "inputs.csv").set_index("program").loc[program]
    table = pd.read_csv(folder / p.file)
    down = None if math.isnan(p.Dz) else usgs_spread(p.Dz, p.Zc, p.Z1, p.Z2, p.H)
    solution = Solution(p.v, p.Dx, usgs_spread(p.Dy, p.Yc, p.Y1, p.Y2, p.W), down, p.k)
    x, y, z, t = table.x, table.y, table.get("z", 0), table.t
    if program == "POINT3_MOD":
        response = sum(solution(x, y + shift, z, t, t - 1) for shift in (-2, 0, 2))
    else:
        response = solution(x, y, z, t)
    strength = p.C0 * (p.Q / p.n if program.startswith("POINT") else 1)
    np.testing.assert_allclose(strength * response, table.c, rtol=1e-4, atol=1e-5)


def test_a_patch_at_a_high_peclet_number():
    assert 100 * PATCH(300, 0, 0, 10_950) == pytest.approx(85.4535, abs=5e-5)


def test_a_patch_holds_its_concentration_on_its_plane_and_is_clean_upstream():
    values = PATCH([0, 0, 0, 0, -1], [0, 10, 10, 11, 0], [0, 0, 3, 0, 0], 100)
    np.testing.assert_allclose(values, [1, 0.5, 0.25, 0, 0])
    assert PATCH(0, 0, 0, 100, 1) == 0


def random_case(shape, seed, walls=()):
    """Peclet numbers from 0.01 to 1e5, from 10 cm to 5 km, behind, at and ahead of the front."""
    rng = np.random.default_rng([SHAPES.index(shape), seed])

    def between(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    v, x = between(0.003, 3), between(0.1, 5000)
    peclet = 1e5 if seed == 0 else between(0.01, 1e5)
    dx = v * x / peclet
    dy, dz = dx * between(0.01, 1), dx * between(0.001, 1)
    travel = x / v / (1 + 2 / peclet)
    t = (
        travel
        * max(math.exp(rng.normal() * min(3 / peclet**0.5, 1.5)), 0.05)
        * rng.choice([1, 1, 40])
    )
    half_y, half_z = (between(0.1, 100), between(0.1, 2)) if shape in SHAPES[2:] else (0, 0)
    y = rng.uniform(0, half_y + 4 * math.sqrt(2 * dy * travel))
    z = (
        rng.uniform(*walls)
        if walls
        else rng.uniform(2, 2 + half_z + 3 * math.sqrt(2 * dz * travel))
    )
    down = Spread(dz, 2, half_z, walls) if shape in ("point", "patch") else None
    decay = rng.choice([0, between(0.01, 3) / travel])
    if not half_y and rng.random() < 0.3:
        x = -min(x, 5 * dx / v)
    youngest = rng.choice([0, 0, min(t, travel) * rng.uniform(0.2, 1)])
    return Solution(v, dx, Spread(dy, 0, half_y), down, decay), (x, y, z, t, youngest)


def by_quadrature(s, x, y, z, oldest, youngest):
    """Wexler's integrals as printed, with every image written out."""

    def sideways(spread, u, tau):
        centres = np.array([spread.centre])
        width = 2 * math.sqrt(spread.dispersion * tau)
        if spread.walls:
            count = int(4 * width / spread.walls[1]) + 3
            turns = 2 * spread.walls[1] * np.arange(-count, count + 1)
            centres = np.concatenate([turns + spread.centre, turns - spread.centre])
        if not spread.half_width:
            return np.exp(-(((u - centres) / width) ** 2)).sum() / (math.sqrt(math.pi) * width)
        away, half = np.abs(u - centres), spread.half_width
        return sum(math.erfc((d - half) / width) - math.erfc((d + half) / width) for d in away) / 2

    def integrand(log_tau):
        tau = math.exp(log_tau)
        value = math.exp(-((x - s.velocity * tau) ** 2) / (4 * s.dispersion * tau) - s.decay * tau)
        if value == 0:
            return 0
        value *= (x if s.across.half_width else tau) / math.sqrt(4 * math.pi * s.dispersion * tau)
        return value * sideways(s.across, y, tau) * (sideways(s.down, z, tau) if s.down else 1)

    low, high = math.log(youngest or 1e-14), math.log(oldest)
    offsets = np.geomspace(1e-3, 10, 9)
    centre = min(math.log(abs(x) / s.velocity), high)
    points = [p for p in [*(centre - offsets), centre, *(centre + offsets)] if low < p < high]
    return integrate.quad(integrand, low, high, points=points, epsabs=0, epsrel=1e-9, limit=400)[0]


@pytest.mark.parametrize(
    ("shape", "walls"), [*((shape, ()) for shape in SHAPES), ("point", (0, 5)), ("patch", (0, 5))]
)
def test_random_cases_match_adaptive_quadrature(shape, walls):
    for seed in range(60):
        solution, where = random_case(shape, seed, walls)
        expected = by_quadrature(solution, *where)
        assert solution(*where) == pytest.approx(expected, rel=1e-6, abs=1e-100), seed


def test_the_point_source_matches_its_printed_form_in_high_precision():
    for seed in range(40):
        s, (x, y, z, t, _) = random_case("point", seed)
        with mpmath.workdps(50):
            v, dx, dy, dz = map(
                mpmath.mpf, (s.velocity, s.dispersion, s.across.dispersion, s.down.dispersion)
            )
            gamma = mpmath.sqrt(x**2 + dx / dy * y**2 + dx / dz * (z - 2) ** 2)
            beta, scale = mpmath.sqrt(v**2 + 4 * dx * s.decay), 2 * mpmath.sqrt(dx * t)
            terms = sum(
                mpmath.exp((v * x + sign * gamma * beta) / (2 * dx))
                * mpmath.erfc((gamma + sign * beta * t) / scale)
                for sign in (1, -1)
            )
            expected = float(terms / (8 * mpmath.pi * gamma * mpmath.sqrt(dy * dz)))
        assert s(x, y, z, t) == pytest.approx(expected, rel=1e-8, abs=1e-250)


@pytest.mark.parametrize("shape", SHAPES)
def test_extremes_are_finite_and_not_negative(shape):
    axis = np.array([-1e5, -10, -1e-9, 0, 1e-9, 1e-3, 10, 1e5])
    x, y, z, t = np.meshgrid(axis, axis, [2, 50], [-1, 0, 1e-6, 100, 1e7])
    for seed in range(6):
        solution, _ = random_case(shape, seed)
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            values = solution(x, y, z, t, t - 50)
        assert np.isfinite(values).all() and (values >= 0).all()
        assert not values[t <= 0].any()


def test_still_water_gives_plain_diffusion():
    # Carslaw and Jaeger's continuous point source, and the half-space held at C0.
    point = Solution(0.0, 0.2, Spread(0.2), Spread(0.2))
    expected = math.erfc(5 / (2 * math.sqrt(0.2 * 100))) / (4 * math.pi * 0.2 * 5)
    assert point(-3, 4, 0, 100) == pytest.approx(expected, rel=1e-12)
    wide = Solution(0.0, 0.2, Spread(0.2, 0, 1e6))
    assert wide(5, 0, 0, 100) == pytest.approx(math.erfc(5 / (2 * math.sqrt(20))), rel=1e-8)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("shape", "walls"), [("line", ()), ("strip", ()), ("patch", (0, 5))])
def test_shared_nodes_agree_with_each_point_by_itself(shape, walls, seed):
    solution, (x, y, z, *ages) = random_case(shape, seed, walls)
    xs, ys = np.linspace(-0.3, 1.5, 151) * abs(x), np.linspace(-2, 2, 141) * y
    all_x, all_y = np.meshgrid(xs, ys, indexing="ij")
    some = np.random.default_rng(0).choice(all_x.size, 700, replace=False)
    exact = solution(all_x.ravel()[some], all_y.ravel()[some], z, *ages)
    tolerance = {"rtol": 1e-6, "atol": 1e-10 * exact.max() + 1e-13}
    lattice = on_lattice(solution, xs, ys, z, ages)
    np.testing.assert_allclose(lattice.ravel()[some], exact, **tolerance)
    scattered = at_points(solution, all_x.ravel(), all_y.ravel(), z, ages)
    np.testing.assert_allclose(scattered[some], exact, **tolerance)
