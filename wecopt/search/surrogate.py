"""A small Gaussian process, to rank designs before any is solved."""

import numpy as np

from wecopt.waves import Floats

_NOISE = 0.01  # as a share of the variance about the trend
_TUNING_SIZE = 250


class Surrogate:
    """Values (n_point, n_value) as a linear trend in `traits`, plus a smooth residual in `x`.

    `lengths`, shape (size,), are the distances in `x` over which residuals are correlated.
    """

    def __init__(self, x: Floats, traits: Floats, values: Floats, lengths: Floats) -> None:
        from scipy.linalg import cho_solve, cholesky

        self._x, self._lengths = x, lengths
        self._trend = np.linalg.lstsq(traits, values)[0]
        self._residuals = values - traits @ self._trend
        self._spread = self._residuals.std(axis=0) + 1e-12
        self._factor = cholesky(_kernel(x, x, lengths) + _NOISE * np.eye(len(x)), lower=True)
        self._weights = cho_solve((self._factor, True), self._residuals)

    def predict(self, x: Floats, traits: Floats) -> tuple[Floats, Floats]:
        """The mean and the standard deviation at new points, each (n_point, n_value)."""
        from scipy.linalg import solve_triangular

        kernel = _kernel(x, self._x, self._lengths)
        known = (solve_triangular(self._factor, kernel.T, lower=True) ** 2).sum(axis=0)
        doubt = np.sqrt(np.maximum(1 - known, 0.0))
        return traits @ self._trend + kernel @ self._weights, doubt[:, None] * self._spread

    def visits(self, x: Floats) -> Floats:
        """About how many known points lie within a correlation length of each new one."""
        return (_kernel(x, self._x, self._lengths) ** 2).sum(axis=1)

    def likeliest_lengths(self) -> Floats:
        """The `lengths` that best explain the first few hundred points."""
        from scipy.linalg import cholesky, solve_triangular
        from scipy.optimize import minimize

        x, residuals = self._x[:_TUNING_SIZE], (self._residuals / self._spread)[:_TUNING_SIZE]

        def surprise(logs: Floats) -> float:
            factor = cholesky(_kernel(x, x, np.exp(logs)) + _NOISE * np.eye(len(x)), lower=True)
            whitened = solve_triangular(factor, residuals, lower=True)
            variance = np.log((whitened**2).mean(axis=0) + 1e-300).mean()
            return len(x) * variance / 2 + np.log(np.diag(factor)).sum()

        bounds = [(np.log(0.003), np.log(2.0))] * x.shape[1]
        start = np.log(self._lengths)
        return np.exp(minimize(surprise, start, bounds=bounds, options={"maxfun": 40}).x)


def _kernel(first: Floats, second: Floats, lengths: Floats) -> Floats:
    """Matérn's, of order 3/2."""
    from scipy.spatial.distance import cdist

    distance = np.sqrt(3) * cdist(first / lengths, second / lengths)
    return (1 + distance) * np.exp(-np.minimum(distance, 30.0))
