"""How often the default exposure concentration reaches the true mean of invented results."""

import numpy as np
from scipy import stats

from geo_siterisk.risk.exposure import exposure_concentration

TRIALS = 500
SIZES = (5, 10, 30, 100)
CASES = {
    "normal": (stats.norm(10, 1), 0.0),
    "gamma, shape 0.5": (stats.gamma(0.5), 0.0),
    "lognormal, σ = 1": (stats.lognorm(1), 0.0),
    "lognormal, σ = 1, half non-detects": (stats.lognorm(1), 0.5),
    "lognormal, σ = 2": (stats.lognorm(2), 0.0),
    "lognormal, σ = 3": (stats.lognorm(3), 0.0),
}


def coverage(population, censored_share, size):
    samples = population.rvs((TRIALS, size), random_state=np.random.default_rng(1))
    limit = max(population.ppf(censored_share), 0)
    chosen = [exposure_concentration(np.maximum(s, limit), s > limit).value for s in samples]
    return np.mean(np.array(chosen, dtype=float) >= population.mean())


def main():
    print("| results drawn from |", " | ".join(f"n = {size}" for size in SIZES), "|")
    print("|---" * (len(SIZES) + 1) + "|")
    for name, case in CASES.items():
        shares = (f"{100 * coverage(*case, size):.0f} %" for size in SIZES)
        print(f"| {name} |", " | ".join(shares), "|")


if __name__ == "__main__":
    main()
