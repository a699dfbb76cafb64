"""The wind at any place, from one or more masts and atlases."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geowind._compute import Array
from geowind.climate._climate import WindClimate, mix
from geowind.flow._atlas import GeneralisedWind, WindAtlas, downscale
from geowind.flow._boundary_layer import BoundaryLayer
from geowind.flow._field import FlowField
from geowind.flow._weights import Weighting, distance_weights
from geowind.terrain._rix import overall_rix, rix_factor


@dataclass(frozen=True)
class Source:
    """A mast or an atlas. `rix` is by sector; a `weight` takes the place of distance."""

    name: str
    wind: GeneralisedWind | WindAtlas
    x: float
    y: float
    rix: Array
    weight: float | None = None


@dataclass(frozen=True)
class RixRule:
    """How delta RIX is taken, and, if `correct`, applied. The dead band is a fraction."""

    correct: bool = False
    alpha: float = 1.0
    dead_band: float = 0.05
    by_sector: bool = False
    by_frequency: bool = False


class Prediction(NamedTuple):
    """The climate after and before the RIX correction, and RIX and delta RIX by place."""

    climate: WindClimate
    uncorrected: WindClimate
    rix: Array
    delta_rix: Array


@dataclass(frozen=True)
class Predictor:
    sources: Sequence[Source]
    layer: BoundaryLayer
    sectors: int
    weighting: Weighting = "linear"
    cap: float = 1.0
    rule: RixRule = RixRule()

    def weights(self, x: Array, y: Array) -> Array:
        """By (source, place), summing to 1 over the sources."""
        if self.sources[0].weight is not None:
            given = np.array([source.weight for source in self.sources], dtype=float)
            return np.multiply.outer(given / given.sum(), np.ones(x.shape))
        distance = np.array([np.hypot(x - source.x, y - source.y) for source in self.sources])
        return distance_weights(distance, self.weighting, self.cap)

    def predict(self, field: FlowField, rix: Array) -> Prediction:
        """Each source is carried to the field's places and corrected, and then they are mixed.

        `rix` is by (sector, y, x) or (sector, point), as the field is.
        """
        gridded = rix.ndim == 3
        x, y = np.meshgrid(field["x"], field["y"]) if gridded else (field["x"], field["y"])
        weights = self.weights(x, y)
        plain = [downscale(source.wind, field, self.layer, self.sectors) for source in self.sources]
        uncorrected = mix(plain, list(weights))
        rose = None
        if self.rule.by_frequency:
            rose = uncorrected.frequency[:, -1] if gridded else uncorrected.frequency
        own = overall_rix(rix, rose)
        corrected, deltas = [], []
        for source, climate in zip(self.sources, plain, strict=True):
            reference = np.broadcast_to(source.rix.reshape(-1, *[1] * x.ndim), rix.shape)
            deltas.append(own - overall_rix(reference, rose))
            if self.rule.correct:
                delta = rix - reference if self.rule.by_sector else deltas[-1][None]
                factor = rix_factor(delta, self.rule.alpha, self.rule.dead_band)
                corrected.append(climate.scaled(factor[:, None] if gridded else factor))
        climate = mix(corrected, list(weights)) if corrected else uncorrected
        return Prediction(climate, uncorrected, own, (weights * deltas).sum(axis=0))
