"""Reading time grows in step with the number of results."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import geo_siterisk as gs
from benchmarks.timing import best_time, print_table
from geo_siterisk.project.site_loader import load_site

CHEMICALS = [
    *("benzene", "toluene", "ethylbenzene", "xylenes", "naphthalene"),
    *("arsenic", "lead", "cadmium", "nickel", "chloroform"),
]
ROUNDS = 20


def write_project(folder, count):
    """A long table: ten chemicals in twenty rounds, two units, and two fifths non-detects."""
    rng = np.random.default_rng(1)
    well, round_, chemical = np.indices((count // 200, ROUNDS, 10)).reshape(3, -1)
    xy = rng.uniform((522_000, 3_388_000), (524_000, 3_390_000), (count // 200, 2)).round(2)[well]
    values = rng.lognormal(0, 3, count)
    table = {
        "Well": [f"MW-{number}" for number in well],
        "Easting": xy[:, 0],
        "Northing": xy[:, 1],
        "Date": pd.date_range("2019-01-15", periods=ROUNDS, freq="91D")[round_],
        "Analyte": np.array(CHEMICALS)[chemical],
        "Result": [f"{value:.4g}" if value > 0.5 else "<0.5" for value in values],
        "Units": np.where(chemical < 5, "ug/L", "mg/L"),
    }
    pd.DataFrame(table).to_csv(folder / f"{count}.csv", index=False)
    (folder / f"{count}.toml").write_text(
        f'format = 1\n[site]\ncrs = "EPSG:4547"\n'
        f'[[samples]]\nfile = "{count}.csv"\nmedium = "groundwater"\n'
    )
    return gs.load_project(folder / f"{count}.toml")


def seconds_to_read(folder, count):
    project = write_project(folder, count)
    seconds, site = best_time(lambda: load_site(project))
    assert (len(site.results), len(site.samples)) == (count, count // ROUNDS)
    return seconds


def main():
    with tempfile.TemporaryDirectory() as name:
        small, large = (seconds_to_read(Path(name), count) for count in (50_000, 500_000))
    row = (
        f"read, check and merge 500,000 results ({large:.1f} s)",
        f"50,000 results ({small:.2f} s)",
        f"{large / small:.1f} times as long",
        "under 12",
    )
    print_table(("case", "peer", "measured ratio", "goal"), [row])


if __name__ == "__main__":
    main()
