"""The Weibull distribution: moments, and fits to moments and histograms."""

import numpy as np
import scipy
from numpy.polynomial import Chebyshev, Polynomial
from numpy.typing import ArrayLike
from scipy.special import gamma, gammaln

from geowind._compute import Array, inner, lean_kernel

K_MIN, K_MAX = 0.5, 20.0  # fits stay within these; real winds lie between 1 and 5
_FEW = 2000  # values, which are not worth loading a kernel for


class _Table:
    """A smooth function on evenly spaced knots, several times faster than its formula."""

    def __init__(self, argument: Array, value: Array) -> None:
        """Tabulate a function from its `value` at many an `argument`."""
        order = np.argsort(argument)
        self._knots = np.linspace(argument.min(), argument.max(), 32768)
        self._values = np.interp(self._knots, argument[order], value[order])
        self._per_unit = float((self._knots.size - 1) / np.ptp(self._knots))

    def __call__(self, argument: Array) -> Array:
        """The function's values, by straight lines between the knots; float32 for float32."""
        kind = np.result_type(argument, np.float32)
        if argument.size <= _FEW:
            return np.asarray(np.interp(argument, self._knots, self._values), kind)
        flat, result = (
            np.require(argument, kind, ["C", "W"]).ravel(),
            np.empty(argument.shape, kind),
        )
        _look_up(self._values, self._knots[0], self._per_unit, flat, result.ravel())
        return result


@lean_kernel
def _look_up(values: Array, first: float, per_unit: float, arguments: Array, result: Array) -> None:
    """Fill in a table's `values` at `arguments`. The ends are held, and NaN stays."""
    top = values.size - 1.0
    for n in range(arguments.size):
        position = (arguments[n] - first) * per_unit
        position = 0.0 if position < 0 else top if position > top else position
        i = np.uint32(position if position < top else top - 1)
        result[n] = values[i] + (position - i) * (values[i + np.uint32(1)] - values[i])


_INVERSE_K = np.linspace(1 / K_MAX, 1 / K_MIN, 65536)
_LOG_GAMMA = {n: gammaln(1 + n * _INVERSE_K) for n in (1, 2, 3)}
# The root of the log of a moment ratio is nearly proportional to 1/k, so it tabulates well.
_INVERSE_K_OF = {n: _Table(np.sqrt(_LOG_GAMMA[n] - n * _LOG_GAMMA[1]), _INVERSE_K) for n in (2, 3)}
# gamma(1 + x) from 0 to 1, to 2e-9, from the highest power down. Unlike a table, a polynomial is
# worked out for several values at once.
_GAMMA = Chebyshev.interpolate(lambda x: gamma(1 + x), 11, (0, 1)).convert(kind=Polynomial).coef
_GAMMA = _GAMMA[::-1].copy()


def moment(weibull_a: ArrayLike, weibull_k: ArrayLike, order: int) -> Array:
    """The mean of the speed raised to `order` (1, 2 or 3): A**n * gamma(1 + n/k)."""
    return quick_moment(weibull_a, weibull_k, order).astype(float, copy=False)


def unit_moment(weibull_k: Array, order: int) -> Array:
    """`quick_moment` for an A of 1."""
    return quick_moment(np.ones_like(weibull_k), weibull_k, order)


def quick_moment(weibull_a: ArrayLike, weibull_k: ArrayLike, order: int) -> Array:
    """`moment`, in float32 for many values of that kind. A k is held within the limits of fits."""
    a, k = np.broadcast_arrays(weibull_a, weibull_k)
    if a.size <= _FEW:
        exact = a.astype(float) ** order * gamma(1 + order / k.astype(float).clip(K_MIN, K_MAX))
        return np.asarray(exact)
    given = np.result_type(a, k, "f4")
    result = np.empty(a.shape, given)
    a, k = (np.require(each, given, ["C", "W"]).ravel() for each in (a, k))
    numbers = np.array([1, order, K_MIN, K_MAX], given)
    _fill_moments(a, k, numbers, _GAMMA.astype(given), result.ravel())
    return result


@lean_kernel
def _fill_moments(a: Array, k: Array, numbers: Array, polynomial: Array, result: Array) -> None:
    """Fill in moments. `numbers` are 1, the order and the limits of k, in the arrays' precision."""
    one, order, least, most = numbers[0], numbers[1], numbers[2], numbers[3]
    for n in range(result.size):
        shape = least if k[n] < least else most if k[n] > most else k[n]
        power = a[n] * (a[n] if order > 1 else one) * (a[n] if order > 2 else one)
        result[n] = power * _factorial(order / shape, one, polynomial)


@inner
def _factorial(x: float, one: float, polynomial: Array) -> float:
    """The value of gamma(1 + x), for x from 0 to 6."""
    product, factor, part = one, x, x - np.floor(x)
    for _ in range(6):
        product, factor = product * (factor if factor > one else one), factor - one
    even, odd = polynomial[1], polynomial[0]  # two short sums are quicker than one long one
    for n in range(2, 12, 2):
        odd, even = odd * (part * part) + polynomial[n], even * (part * part) + polynomial[n + 1]
    return product * (even + part * odd)


def from_moments(mean: ArrayLike, higher: ArrayLike, order: int) -> tuple[Array, Array]:
    """The A and k that have this mean, and this mean of the speed squared (2) or cubed (3)."""
    mean = np.asarray(mean, np.result_type(np.asarray(mean), np.asarray(higher), "f4"))
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = higher / (mean * mean if order == 2 else mean * mean * mean)
        inverse_k = _INVERSE_K_OF[order](np.sqrt(np.log(np.maximum(ratio, 1))))
    k = 1 / inverse_k
    return mean / unit_moment(k, 1), k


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
