"""The Weibull distribution: moments, and fits to moments and histograms."""

from typing import Any

import numpy as np
import scipy
from numpy.polynomial import Chebyshev, Polynomial
from numpy.typing import ArrayLike
from scipy.special import gamma, gammaln

from geowind._compute import Array, blockwise, inner, lean_kernel

K_MIN, K_MAX = 0.5, 20.0  # fits stay within these; real winds lie between 1 and 5
_FEW = 2000  # values, which are not worth loading a kernel for


class _Table:
    """A smooth function on evenly spaced knots, several times faster than its formula."""

    def __init__(self, argument: Array, value: Array) -> None:
        """Tabulate a function from its `value` at many an `argument`."""
        order = np.argsort(argument)
        knots = np.linspace(argument.min(), argument.max(), 32768)
        self._first, self._step = float(knots[0]), float(knots[1] - knots[0])
        self._values = np.interp(knots, argument[order], value[order])
        self._indexes = np.arange(knots.size, dtype=float)

    def __call__(self, argument: Array) -> Array:
        """The function's values, by straight lines between the knots."""
        position, values = np.asarray((argument - self._first) / self._step, float), self._values
        if position.size > _FEW:
            flat = position.ravel()
            _look_up(values, flat)
            return flat.reshape(position.shape)
        return np.asarray(np.interp(position, self._indexes, values))


@lean_kernel
def _look_up(values: Array, positions: Array) -> None:
    """Replace fractional indexes by the `values` there. The ends are held, and NaN stays."""
    top = values.size - 1.0
    for n in range(positions.size):
        position = 0.0 if positions[n] < 0 else top if positions[n] > top else positions[n]
        i = np.uint32(position if position < top else top - 1)
        positions[n] = values[i] + (position - i) * (values[i + np.uint32(1)] - values[i])


_INVERSE_K = np.linspace(1 / K_MAX, 1 / K_MIN, 65536)
_LOG_GAMMA = {n: gammaln(1 + n * _INVERSE_K) for n in (1, 2, 3)}
_GAMMA = {n: _Table(_INVERSE_K, np.exp(values)) for n, values in _LOG_GAMMA.items()}
# The root of the log of a moment ratio is nearly proportional to 1/k, so it tabulates well.
_INVERSE_K_OF = {n: _Table(np.sqrt(_LOG_GAMMA[n] - n * _LOG_GAMMA[1]), _INVERSE_K) for n in (2, 3)}
# gamma(1 + x) from 0 to 1, from the highest power down, for maps. Unlike a table, a polynomial is
# worked out for several values at once.
_FACTORIAL = Chebyshev.interpolate(lambda x: gamma(1 + x), 11, (0, 1)).convert(kind=Polynomial).coef
_FACTORIAL = _FACTORIAL[::-1].astype(np.float32)


def moment(weibull_a: ArrayLike, weibull_k: ArrayLike, order: int) -> Array:
    """The mean of the speed raised to `order` (1, 2 or 3): A**n * gamma(1 + n/k)."""
    return quick_moment(weibull_a, weibull_k, order).astype(float, copy=False)


def unit_moment(weibull_k: Array, order: int) -> Array:
    """`quick_moment` for an A of 1."""
    if _is_map(weibull_k):
        return quick_moment(np.ones_like(weibull_k), weibull_k, order)
    return _GAMMA[order](1 / np.asarray(weibull_k, dtype=float))


def quick_moment(weibull_a: ArrayLike, weibull_k: ArrayLike, order: int) -> Array:
    """`moment`, in float32 for a map's values. A k is held within the limits of fits."""

    def of(a: Array, k: Array) -> Array:
        power = a if order == 1 else a * a if order == 2 else a * a * a
        return np.asarray(power * _GAMMA[order](1 / k))

    if not (_is_map(weibull_a) and _is_map(weibull_k)):
        return blockwise(of, weibull_a, weibull_k)
    a, k = np.broadcast_arrays(weibull_a, weibull_k)
    result = np.empty(a.shape, np.float32)
    a, k = (np.require(each, np.float32, ["C", "W"]).ravel() for each in (a, k))
    _fill_moments(a, k, np.float32(order), _FACTORIAL, result.ravel())
    return result


def _is_map(values: ArrayLike) -> bool:
    """Whether values are float32, as those of a map are."""
    return isinstance(values, np.ndarray) and values.dtype == np.float32


@lean_kernel
def _fill_moments(a: Array, k: Array, order: np.float32, polynomial: Array, result: Array) -> None:
    """Fill in the moments of an `order`, all in float32."""
    one, least, most = np.float32(1), np.float32(K_MIN), np.float32(K_MAX)
    for n in range(result.size):
        shape = least if k[n] < least else most if k[n] > most else k[n]
        power = a[n] * (a[n] if order > 1 else one) * (a[n] if order > 2 else one)
        result[n] = power * _factorial(order / shape, polynomial)


@inner
def _factorial(x: np.float32, polynomial: Array) -> Any:
    """The value of gamma(1 + x), for x from 0 to 6."""
    one = np.float32(1)
    product, factor, part = one, x, x - np.floor(x)
    for _ in range(6):
        product, factor = product * (factor if factor > one else one), factor - one
    even, odd = polynomial[1], polynomial[0]  # two short sums are quicker than one long one
    for n in range(2, 12, 2):
        odd, even = odd * (part * part) + polynomial[n], even * (part * part) + polynomial[n + 1]
    return product * (even + part * odd)


def from_moments(mean: ArrayLike, higher: ArrayLike, order: int) -> tuple[Array, Array]:
    """The A and k that have this mean, and this mean of the speed squared (2) or cubed (3)."""
    is_map = _is_map(mean) and _is_map(higher)
    mean = np.asarray(mean, np.float32 if is_map else float)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = higher / (mean * mean if order == 2 else mean * mean * mean)
        inverse_k = _INVERSE_K_OF[order](np.sqrt(np.log(np.maximum(ratio, 1))))
    if is_map:
        k = 1 / inverse_k.astype(np.float32)
        return mean / unit_moment(k, 1), k
    return mean / _GAMMA[1](inverse_k), 1 / inverse_k


def survival(speed: ArrayLike, weibull_a: ArrayLike, weibull_k: ArrayLike) -> Array:
    """The probability of a wind above `speed` [m/s]: exp(-(speed / A)**k)."""
    return np.asarray(np.exp(-((np.asarray(speed) / weibull_a) ** weibull_k)))


def fit_histogram(edges: Array, shares: Array) -> tuple[float, float]:
    """Fit A [m/s] and k by the rule of the European Wind Atlas (Troen and Petersen 1989).

    The fit keeps the histogram's mean cube, and its probability of exceeding its own mean.
    The mean speed itself may move by a per cent or so. `edges` [m/s] has one value more
    than `shares`, which need not sum to 1.
    """
    shares = shares / shares.sum()
    middles = (edges[:-1] + edges[1:]) / 2
    mean, mean_cube = shares @ middles, shares @ middles**3
    above = 1 - np.interp(mean, edges, np.concatenate([[0], np.cumsum(shares)]))

    def scale(k: float) -> float:
        return float(np.cbrt(mean_cube / gamma(1 + 3 / k)))

    def excess(k: float) -> float:
        return float(survival(mean, scale(k), k) - above)

    # A handful of records can leave the rule without a root; the moments always have one.
    if excess(K_MIN) * excess(K_MAX) > 0:
        a, k = from_moments(mean, mean_cube, 3)
        return float(a), float(k)
    shape = scipy.optimize.brentq(excess, K_MIN, K_MAX, xtol=1e-10)
    return scale(shape), float(shape)
