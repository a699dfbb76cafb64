"""Reading, cleaning and long-term correcting brightwind's demo mast, beside brightwind.

brightwind needs an older pandas, so the argument is the Python of an environment of its own.
It applies the cleaning log and fits SpeedSort. geowind does that too, and besides screens every
sensor, fills gaps, scans time shifts, tests on held-out slices and finds the trend.
"""

import json
import subprocess
import sys
from pathlib import Path

from benchmarks.timing import best_of, machine

FILES = "demo_data.csv.gz", "MERRA-2_NE_2000-01-01_2017-06-30.csv.gz", "demo_cleaning_file.csv"


def with_geowind(mast: str, reference: str, log: str) -> float:
    import geowind

    return geowind.mcp(mast, reference, cleaning=log)["long_term_mean_speed"]


def with_brightwind(mast: str, reference: str, log: str) -> float:
    import brightwind

    local = brightwind.apply_cleaning(brightwind.load_csv(mast, print_progress=False), log)
    long = brightwind.load_csv(reference, print_progress=False)
    model = brightwind.Correl.SpeedSort(
        long["WS50m_m/s"], long["WD50m_deg"], local.Spd80mN, local.Dir78mS, averaging_prd="1h"
    )
    model.run(show_params=False)
    return float(model.synthesize().iloc[:, 0].mean())


def measure(program: str, folder: str) -> None:
    work = with_geowind if program == "geowind" else with_brightwind
    paths, means = [str(Path(folder) / name) for name in FILES], []
    print(json.dumps([best_of(3, lambda: means.append(work(*paths))), means[0]]))


def main(their_python: str) -> None:
    from tests.helpers import REFERENCE

    folder = REFERENCE / "field/data/mast-demo"
    if not folder.is_dir():
        sys.exit(f"{folder} is missing. Set GEOWIND_REFERENCE_DATA.")

    def child(python: str, program: str) -> list[float]:
        command = [python, "-m", "benchmarks.wind_data", program, str(folder)]
        output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
        return json.loads(output.splitlines()[-1])

    (ours, own_mean), (theirs, mean) = child(sys.executable, "geowind"), child(their_python, "peer")
    if abs(own_mean / mean - 1) > 0.01:
        sys.exit(f"The programs disagree on the long-term mean: {own_mean} and {mean}")
    print(f"{machine()}\n\ngeowind {ours:.2f} s, brightwind {theirs:.2f} s: {theirs / ours:.1f}")
    print(f"long-term means: {own_mean:.3f} and {mean:.3f} m/s")


if __name__ == "__main__":
    measure(*sys.argv[1:]) if sys.argv[2:] else main(sys.argv[1])
