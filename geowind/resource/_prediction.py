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
        corrected, deltas = [], []
        for source, climate in zip(self.sources, plain, strict=True):
            delta, factor = self.rix_correction(source, rix, uncorrected)
            deltas.append(delta)
            corrected.append(climate.scaled(factor[:, None] if gridded else factor))
        climate = mix(corrected, list(weights)) if self.rule.correct else uncorrected
        own = overall_rix(rix, self._rose(uncorrected, rix))
        return Prediction(climate, uncorrected, own, (weights * deltas).sum(axis=0))

    def rix_correction(
        self, source: Source, rix: Array, climate: WindClimate
    ) -> tuple[Array, Array]:
        """Delta RIX by place, and the factor on speeds by (sector or 1, place)."""
        rose, rule = self._rose(climate, rix), self.rule
        reference = np.broadcast_to(source.rix.reshape(-1, *[1] * (rix.ndim - 1)), rix.shape)
        delta = overall_rix(rix, rose) - overall_rix(reference, rose)
        applied = rix - reference if rule.by_sector else delta[None]
        return delta, rix_factor(applied, rule.alpha * rule.correct, rule.dead_band)

    def _rose(self, climate: WindClimate, rix: Array) -> Array | None:
        """The weights of the sectors' RIX; on a grid, the top height's frequencies."""
        if not self.rule.by_frequency:
            return None
        return climate.frequency[:, -1] if rix.ndim == 3 else climate.frequency
