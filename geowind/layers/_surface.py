"""Roughness lengths from land cover, roughness classes and buildings."""

from dataclasses import dataclass

import numpy as np

from geowind._compute import Array


@dataclass(frozen=True)
class LookUp:
    """A value for each of some rising codes."""

    name: str
    codes: Array
    values: Array

    def exact(self, codes: Array) -> Array:
        """The value of each code; NaN for one that is not listed."""
        index = np.minimum(np.searchsorted(self.codes, codes), self.codes.size - 1)
        return np.where(self.codes[index] == codes, self.values[index], np.nan).astype(np.float32)

    def log_linear(self, codes: Array) -> Array:
        """Between the codes, linear in the logarithm of the value."""
        return np.asarray(np.exp(np.interp(codes, self.codes, np.log(self.values))))


def built_up_roughness(height: Array, width: Array, density: Array, between: Array) -> Array:
    """Roughness [m] of buildings [m] at `density` per m2, on ground of roughness `between`.

    Lettau's relation, as the windPRO 4.1 manual gives it (section 3.3.5.2).
    """
    return np.asarray(0.5 * height**2 * width * density + between)
