"""The farm step: gross and net energy of each turbine."""

from typing import Any

import numpy as np

from geowind._compute import Array
from geowind.constants import WATER_ROUGHNESS
from geowind.errors import InputError
from geowind.farm._energy import FarmYield, annual_yield
from geowind.farm._farm import Farm
from geowind.farm._park2 import DECAY, DECAY_PER_TURBULENCE, Park2
from geowind.resource._parameters import over_directions, turbulence
from geowind.site._schema import FarmSection
from geowind.site._site import Site
from geowind.site._turbines import Layout
from geowind.workflow._wind import PointWind, site_air_density, site_temperature


def farm_summary(
    site: Site, layout: Layout, settings: FarmSection, wind: PointWind
) -> tuple[FarmYield, dict[str, Any]]:
    points, climate, hours = layout.points, wind.climate, site.settings.site.hours_per_year
    density = site_air_density(site, wind.elevation + layout.hub_height)
    if settings.air_density is None and site_temperature(site) is None:
        site.audit.warn(
            f"The air density, {density.mean():.3f} kg/m3, is the standard atmosphere's at this "
            "altitude. Set farm.temperature or farm.air_density: each 3 C changes it by 1 %."
        )
    farm = Farm(points.names, points.x, points.y, layout.hub_height, layout.types, density)
    intensity = _turbulence(site, layout, settings, wind)
    wake = _wake_model(site, layout, settings, intensity)
    energy = annual_yield(farm, climate, wake, hours)
    gross, net = energy.gross.sum(axis=0), energy.net.sum(axis=0)
    if not net.sum() > 0:
        raise InputError("The turbines make no energy in this wind. Check the units of both.")
    weibull_a, weibull_k = climate.all_sector_weibull()
    lift = np.zeros(len(points))
    if wind.field is not None:
        lift = over_directions(wind.field["displacement"], wind.field, climate)
    columns = {
        "name": points.names,
        "x": points.x,
        "y": points.y,
        "elevation": wind.elevation,
        "hub_height": layout.hub_height,
        "type": [kind.name for kind in layout.types],
        "mean_speed": climate.mean_speed,
        "weibull_a": weibull_a,
        "weibull_k": weibull_k,
        "air_density": density,
        "turbulence_pct": 100 * intensity,
        "displacement_m": lift,
        "rix_pct": 100 * wind.prediction.rix,
        "delta_rix_pct": 100 * wind.prediction.delta_rix,
        "rix_correction_pct": 100
        * (climate.mean_speed / wind.prediction.uncorrected.mean_speed - 1),
        "gross_mwh": gross,
        "net_mwh": net,
        "wake_loss_pct": 100 * (1 - net / np.maximum(gross, 1e-12)),
        "warnings": wind.warnings,
    }
    rows = zip(*columns.values(), strict=True)
    return energy, {
        "gross_mwh": gross.sum(),
        "net_mwh": net.sum(),
        "wake_loss_pct": 100 * energy.wake_loss,
        "capacity_mw": farm.rated_power.sum() / 1000,
        "capacity_factor_pct": 100 * 1000 * net.sum() / (farm.rated_power.sum() * hours),
        "sensitivity": energy.sensitivity,
        "wake_model": wake.describe() if wake else "none",
        "turbines": [dict(zip(columns, row, strict=True)) for row in rows],
    }


def _turbulence(site: Site, layout: Layout, settings: FarmSection, wind: PointWind) -> Array:
    x, y = layout.points.x, layout.points.y
    if settings.turbulence is not None:
        return np.full(x.size, settings.turbulence)
    for mast in site.masts:
        if mast.record and mast.record.turbulence:  # the deviation is held as the speed changes
            return mast.record.turbulence * mast.climate.mean_speed / wind.climate.mean_speed
    if wind.field is not None:
        return over_directions(turbulence(wind.field), wind.field, wind.climate)
    roughness = np.maximum(site.ground.terrain.roughness_at(x, y), WATER_ROUGHNESS)
    return np.asarray(1 / np.log(layout.hub_height / roughness))


def _wake_model(
    site: Site, layout: Layout, settings: FarmSection, intensity: Array
) -> Park2 | None:
    wake = settings.wake
    if wake.model == "none":
        return None
    if wake.decay is not None:
        return Park2(wake.decay)
    roughness = site.ground.terrain.roughness_at(layout.points.x, layout.points.y)
    where = "offshore" if np.median(roughness) <= WATER_ROUGHNESS * 1.001 else "onshore"
    if wake.decay_from_turbulence:
        return Park2(DECAY_PER_TURBULENCE[where] * float(intensity.mean()))
    site.audit.note(f"The wake decay is PARK2's {where} default, {DECAY[where]:g}.")
    return Park2(DECAY[where])
