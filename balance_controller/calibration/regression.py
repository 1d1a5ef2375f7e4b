"""Least squares with standard errors, on rows that are smoothed and so not independent."""

from typing import NamedTuple

import numpy as np

from biped_core.compute.record import Floats

_WIDTH, _REACH = 1.2, 5  # [rows] standard deviation of the smoothing Gaussian, and its half-length
_RIDGE = 1e-12  # [of each column's square] keeps a column of zeros from making the fit singular


class Value(NamedTuple):
    """An estimate and its standard error."""

    mean: float
    error: float


def smoothed(rows: Floats, row_time: float, order: int = 0) -> Floats:
    """Return the columns of `rows`, or that derivative by time, low-passed by a Gaussian."""
    lags = np.arange(-_REACH, _REACH + 1) / _WIDTH
    bell = np.exp(-0.5 * lags**2)
    weights = (bell, lags * bell, (lags**2 - 1.0) * bell)[order] / bell.sum()
    weights -= weights.mean() * bool(order)
    windows = np.lib.stride_tricks.sliding_window_view(rows, len(lags), axis=0)
    result: Floats = windows @ weights / (_WIDTH * row_time) ** order
    return result


def regress(columns: Floats, values: Floats, blocks: int = 12) -> tuple[Floats, Floats]:
    """Return the x that minimises |columns x - values|, and its standard errors.

    The errors are a jackknife's, which leaves out each of `blocks` runs of rows in turn. So they
    hold for residuals that are correlated in time, and grow if the figure rests on one moment.
    """
    size = len(values) // blocks * blocks
    table = np.column_stack([columns, values])[:size].reshape(blocks, size // blocks, -1)
    return jackknife(table.transpose(0, 2, 1) @ table)


def jackknife(products: Floats) -> tuple[Floats, Floats]:
    """Do as `regress` does, given the product [columns values]' [columns values] of each block."""
    whole = products.sum(axis=0)
    normal = np.concatenate([whole[None], whole - products])
    ridge = np.diag(_RIDGE * (np.diag(whole)[:-1] + _RIDGE))
    solutions = np.linalg.solve(normal[:, :-1, :-1] + ridge, normal[:, :-1, -1:])[..., 0]
    return solutions[0], np.sqrt((len(products) - 1) * solutions[1:].var(axis=0))


def pooled(means: Floats, errors: Floats) -> Value:
    """Return the inverse-variance mean. Its error grows if they differ by more than theirs."""
    weights = 1.0 / (errors**2 + _RIDGE**2)
    mean = weights @ means / weights.sum()
    scatter = weights @ (means - mean) ** 2 / max(len(means) - 1, 1)
    return Value(float(mean), float(np.sqrt(max(scatter, 1.0) / weights.sum())))
