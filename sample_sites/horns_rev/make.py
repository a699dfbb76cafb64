"""Make the files of the Horns Rev 1 sample from PyWake's example data: pip install py_wake."""

from pathlib import Path

from py_wake.examples.data import hornsrev1

HERE = Path(__file__).parent
CREDIT = "# Horns Rev 1; from the example data of PyWake (DTU; MIT licence)"


def write(name, header, rows):
    (HERE / name).write_text("\n".join([CREDIT, header, *rows, ""]))


if __name__ == "__main__":
    # Eight turbines from north to south make a column, and the columns run from west to east.
    places = enumerate(zip(hornsrev1.wt_x, hornsrev1.wt_y, strict=True))
    write(
        "turbines.csv",
        "name,x,y",
        [f"{'ABCDEFGH'[n % 8]}{n // 8 + 1:02d},{x},{y}" for n, (x, y) in places],
    )
    curves = zip(hornsrev1.power_curve, hornsrev1.ct_curve, strict=True)
    write(
        "v80.csv",
        "wind_speed,power_kw,ct",
        [f"{u:.1f},{p / 1000:.1f},{ct:.3f}" for (u, p), (_, ct) in curves],
    )
    site = hornsrev1.Hornsrev1Site().ds
    sectors = zip(
        site.wd.values[:12],
        site.Sector_frequency.values,
        site.Weibull_A.values,
        site.Weibull_k.values,
        strict=False,
    )
    write(
        "wind.csv",
        "sector,frequency,A,k",
        [f"{d:.0f},{100 * f:.4f},{a:.4f},{k:.4f}" for d, f, a, k in sectors],
    )
