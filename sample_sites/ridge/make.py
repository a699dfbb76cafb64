"""Make the files of the ridge sample. The terrain is real; all else is synthetic and seeded."""

import json
from pathlib import Path

import numpy as np
import rasterio
import shapely
from affine import Affine
from matplotlib.cbook import get_sample_data
from pyproj import Transformer
from rasterio.warp import Resampling, reproject
from scipy.ndimage import gaussian_filter, zoom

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


def mast():
    """A south-westerly wind of about 7 m/s."""
    directions = np.radians(np.arange(12) * 30)
    share = 1 + 2.2 * np.exp(2.5 * (np.cos(directions - np.radians(235)) - 1))
    share += 0.6 * np.exp(3 * (np.cos(directions - np.radians(30)) - 1))
    scale, shape = 5.6 + 0.95 * share, 1.95 + 0.15 * share
    edges = np.arange(31)
    bins = -1000 * np.diff(np.exp(-((edges[:, None] / scale) ** shape)), axis=0)
    lines = ["Synthetic climate of the ridge sample", "0.0 0.0 100.0", "12 1.0 0.0"]
    lines.append("    " + "".join(f"{value:8.2f}" for value in 100 * share / share.sum()))
    lines += [
        f"{edge:4.1f}" + "".join(f"{v:8.2f}" for v in row)
        for edge, row in zip(edges[1:], bins, strict=True)
    ]
    (HERE / "mast.tab").write_text("\n".join([*lines, ""]))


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
    mast()
    turbine()
