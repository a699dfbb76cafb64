"""Make the files of the ridge sample. The terrain is real; all else is synthetic and seeded."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
import shapely
import xarray as xr
from affine import Affine
from matplotlib.cbook import get_sample_data
from pyproj import Transformer
from rasterio.warp import Resampling, reproject
from scipy.ndimage import gaussian_filter, zoom
from scipy.signal import lfilter

HERE = Path(__file__).parent
UTM = "EPSG:32616"
CENTRE = (749_000, 4_060_600)
AREA = [
    (746_700, 4_061_750),
    (746_900, 4_060_500),
    (747_700, 4_059_300),
    (749_600, 4_059_300),
    (750_700, 4_060_200),
    (751_000, 4_061_750),
]
MAST = (748_560, 4_060_980)
TURBINES, SPACING = 12, 600
RANDOM = np.random.default_rng(2026)


def write(name, values, transform, crs):
    rows, cols = values.shape
    profile = {"driver": "GTiff", "compress": "deflate", "predictor": 2, "count": 1}
    with rasterio.open(
        HERE / name,
        "w",
        width=cols,
        height=rows,
        dtype=values.dtype,
        crs=crs,
        transform=transform,
        **profile,
    ) as file:
        file.write(values, 1)


def elevation():
    """matplotlib's Jacksboro sample, on its own cells. Its `ymin` is the northern edge."""
    data = get_sample_data("jacksboro_fault_dem.npz")
    transform = Affine(data["dx"], 0, data["xmin"], 0, -data["dy"], data["ymin"])
    write("elevation.tif", data["elevation"].astype("int16"), transform, "EPSG:4326")
    return data["elevation"].astype("float32"), transform


def patches(size, cell, length):
    """A random field of unit spread, whose patches are about `length` metres across."""
    field = gaussian_filter(RANDOM.normal(size=(size, size)), length / cell / 3)
    return field / field.std()


def cover_and_canopy(dem, dem_transform):
    """WorldCover codes to 25 km around the site, and tree heights that agree with them."""
    cell, size = 100, 500
    transform = Affine(cell, 0, CENTRE[0] - 25_000, 0, -cell, CENTRE[1] + 25_000)
    ground = np.full((size, size), np.nan, dtype="float32")
    reproject(
        dem,
        ground,
        src_transform=dem_transform,
        src_crs="EPSG:4326",
        dst_transform=transform,
        dst_crs=UTM,
        dst_nodata=np.nan,
        resampling=Resampling.bilinear,
    )
    slope = np.nan_to_num(np.hypot(*np.gradient(ground, cell)), nan=0.18)
    wooded = 6 * (gaussian_filter(slope, 1) - 0.17) + 0.7 * patches(size, cell, 1800)
    wooded += 0.25 * patches(size, cell, 400)
    cover = np.where(patches(size, cell, 1200) > 0.3, 40, 30)
    cover[(patches(size, cell, 1500) > 2.2) & (slope < 0.1)] = 50
    cover[wooded > 0] = 10
    cover[ground < 308] = 80
    write("cover.tif", cover.astype("uint8"), transform, UTM)

    near = slice(170, 330)
    stands = zoom(wooded[near, near], 4, order=3, grid_mode=True, mode="nearest")
    heights = np.clip(np.rint(18 + 3.5 * patches(len(stands), 25, 900)), 8, 27) * (stands > 0)
    corner = transform @ Affine.translation(near.start, near.start) @ Affine.scale(0.25)
    write("canopy.tif", heights.astype("uint8"), corner, UTM)
    return ground, transform


def layout_and_area(ground, transform):
    """Turbines on the highest ground of the area that keeps their spacing."""
    area = shapely.Polygon(AREA)
    x, y = transform @ (np.indices(ground.shape)[::-1].reshape(2, -1) + 0.5)
    free = shapely.contains_xy(area.buffer(-100), x, y) & (np.hypot(x - MAST[0], y - MAST[1]) > 250)
    places = []
    for _ in range(TURBINES):
        best = np.argmax(np.where(free, ground.ravel(), -np.inf))
        places.append((x[best], y[best]))
        free &= np.hypot(x - x[best], y - y[best]) >= SPACING
    rows = [f"T{n:02d},{x:.0f},{y:.0f}" for n, (x, y) in enumerate(sorted(places), start=1)]
    (HERE / "turbines.csv").write_text("\n".join(["name,x,y", *rows, ""]))
    to_degrees = Transformer.from_crs(UTM, "EPSG:4326", always_xy=True).transform
    ring = [[round(value, 6) for value in to_degrees(*point)] for point in area.exterior.coords]
    feature = {
        "type": "Feature",
        "properties": {},
        "geometry": {"type": "Polygon", "coordinates": [ring]},
    }
    (HERE / "area.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": [feature]}) + "\n"
    )


def drift(hours, memory):
    """Noise of unit spread, hour by hour, that forgets over `memory` hours."""
    values = lfilter([1], [1, -np.exp(-1 / memory)], RANDOM.normal(size=hours))
    return values / values.std()


def wind():
    """Twelve years of a south-westerly reference, and a mast that measured the last of them."""
    time = pd.date_range("2013-01-01", "2024-12-31 23:00", freq="h")
    count, winter = len(time), np.cos(2 * np.pi * (time.day_of_year.to_numpy() - 15) / 365.25)
    years = 0.035 * RANDOM.normal(size=12)[time.year - 2013]
    vector = 2.3 + 1.6j + 4.0 * (drift(count, 30) + 1j * drift(count, 30))
    speed = np.abs(vector) * (1 + 0.12 * winter + years)
    direction = np.degrees(np.arctan2(-vector.real, -vector.imag)) % 360
    columns = {"speed_50m": (speed, 0.1), "direction_50m": (direction, 1.0)}
    xr.Dataset({name: ("time", v) for name, (v, _) in columns.items()}, {"time": time}).to_netcdf(
        HERE / "reference.nc",
        encoding={"time": {"dtype": "int32", "zlib": True}}
        | {
            name: {"dtype": "int16", "scale_factor": step, "_FillValue": -1, "zlib": True}
            for name, (_, step) in columns.items()
        },
    )

    last = time.year == 2024
    time, speed, direction, count = time[last], speed[last], direction[last], last.sum()
    night = np.cos(2 * np.pi * (time.hour.to_numpy() - 7) / 24)  # the stamps are in UTC
    gain = 1.18 + 0.06 * np.cos(np.radians(direction - 250)) + 0.03 * night
    top = np.abs(gain * speed + 1.3 * drift(count, 4))
    mast = {
        "speed_100m": top,
        "speed_100m_std": (0.25 + 0.1 * top) * np.exp(0.2 * drift(count, 2)),
        "speed_60m": top * 0.6 ** (0.24 + 0.07 * night + 0.03 * drift(count, 3)),
        "direction_98m": (direction + 4 + 10 * drift(count, 3)).round() % 360,
    }
    pd.DataFrame(mast, time).to_csv(
        HERE / "mast.csv.gz",
        index_label="time",
        float_format="%.2f",
        date_format="%Y-%m-%d %H:%M",
        compression={"method": "gzip", "mtime": 0},
    )


def turbine():
    """4.2 MW and 140 m. Thrust follows from the power by momentum theory."""
    speeds = np.arange(3, 25.1, 0.5)
    available = 1.225 / 2 * np.pi * 70**2 * speeds**3 / 1000
    ideal = 0.46 * (1 - np.exp(-(speeds - 2.6) / 1.0)) * available
    power = np.minimum(1.004 * (ideal**-10 + 4200.0**-10) ** -0.1, 4200)
    induction = np.linspace(0, 1 / 3, 1000)
    taken = (
        0.46 * power / ideal / 0.79
    )  # of the wind's power, before the blades' and drive's losses
    a = np.interp(taken, 4 * induction * (1 - induction) ** 2, induction)
    rows = [
        f"{u:g},{p:.0f},{ct:.3f}" for u, p, ct in zip(speeds, power, 4 * a * (1 - a), strict=True)
    ]
    (HERE / "synthetic_4200kw.csv").write_text("\n".join(["wind_speed,power_kw,ct", *rows, ""]))


if __name__ == "__main__":
    layout_and_area(*cover_and_canopy(*elevation()))
    wind()
    turbine()
