"""RIX and displacement grids beside the flow model on the same 400 by 400 nodes.

The ground is synthetic: 25 m cells, 7 km of elevation and 20 km of roughness around the
results, and a patchwork of forest up to 30 m. The yardstick is 36 inverse FFTs of 1600 by
1600 on one thread, which is what the plain recipe for the hills alone would take.
"""

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter, zoom

from benchmarks.timing import best_of, machine
from geowind._compute import Array
from geowind.climate._climate import sector_centres
from geowind.flow._atlas import GeneralisedWind, downscale
from geowind.flow._boundary_layer import BoundaryLayer
from geowind.flow._model import Terrain
from geowind.layers._grid import Bounds, Grid
from geowind.terrain._displacement import Forest
from geowind.terrain._rix import RixSettings, rix_grid
from tests.helpers import ROSE

RANDOM = np.random.default_rng(0)
RESULTS = Grid.covering(Bounds(0, 0, 10_000, 10_000), 25)
HEIGHTS, DIRECTIONS = [80, 110, 140], sector_centres(12)


def patches(grid: Grid, cells: float) -> Array:
    values = zoom(
        gaussian_filter(RANDOM.normal(size=np.array(grid.shape) // 4), cells / 4), 4, order=1
    )
    return values / values.std()


def main() -> None:
    near, far = (Grid.covering(RESULTS.bounds.grown(reach), 25) for reach in (7000, 20_000))
    elevation = near.raster(300 + 60 * patches(near, 16))
    roughness = far.raster(
        np.choose(np.digitize(patches(far, 8), [-1, 0, 1]), [0.0002, 0.03, 0.1, 1.5])
    )
    forest = Forest(near.raster(np.clip(20 * patches(near, 8), 0, 30)), 0.66)
    terrain, layer = Terrain(elevation, roughness), BoundaryLayer(55)
    wind = GeneralisedWind.of(ROSE, terrain.flow_at(5000, 5000, 80, DIRECTIONS), layer)
    spectrum = fft.rfft2(RANDOM.normal(size=(1600, 1600)).astype(np.float32))
    work = {
        "36 inverse FFTs": lambda: [fft.irfft2(spectrum).shape for _ in range(36)],
        "flow model, 3 heights": lambda: terrain.flow_on(RESULTS, HEIGHTS, DIRECTIONS),
        "flow model, 1 height": lambda: terrain.flow_on(RESULTS, [110], DIRECTIONS),
        "RIX": lambda: rix_grid(elevation, RixSettings(), 12, RESULTS.bounds),
        "displacement": lambda: forest.displacement_grid(DIRECTIONS, 30, RESULTS.bounds),
        "rasters to Weibull grid": lambda: downscale(
            wind, terrain.flow_on(RESULTS, HEIGHTS, DIRECTIONS), layer, 12
        ),
    }
    seconds = {name: best_of(3, task) for name, task in work.items()}
    print(f"{machine()}\n\n| step | seconds | over the flow model at 1 height | over the FFTs |")
    print("| --- | --- | --- | --- |")
    for name, time in seconds.items():
        ratios = time / seconds["flow model, 1 height"], time / seconds["36 inverse FFTs"]
        print(f"| {name} | {time:.2f} | {ratios[0]:.2f} | {ratios[1]:.1f} |")


if __name__ == "__main__":
    main()
