"""Index-corrected production of a synthetic fleet, beside pandas only reading the same file."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import geowind
from benchmarks.timing import best_of, machine


def main() -> None:
    random, months = np.random.default_rng(0), pd.period_range("2000-01", periods=240, freq="M")
    index = pd.Series(random.uniform(50, 160, 240), months.rename("month"), name="index_pct")
    made = pd.DataFrame(index.to_numpy()[:, None] * random.normal(4, 0.4, (240, 5000)), index.index)
    long = made.add_prefix("T").stack().rename_axis(["month", "turbine"]).rename("production_mwh")
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder) / "production.csv", Path(folder) / "index.csv"
        long.round(1).to_csv(files[0])
        index.to_csv(files[1])
        ours, reading = (
            best_of(1, lambda: geowind.wcp(*files)),
            best_of(1, lambda: pd.read_csv(files[0])),
        )
    print(f"{machine()}\n\nwcp {ours:.1f} s, pandas.read_csv {reading:.2f} s: {ours / reading:.0f}")


if __name__ == "__main__":
    main()
