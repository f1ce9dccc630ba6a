"""Straight lines joined at corners, fitted so that outliers do not pull them."""

from typing import NamedTuple

import numpy as np

from coldshift.arrays import Floats

NORMAL_PER_MEDIAN = 1.4826  # a normal scatter's deviation, for each unit of its median error
FARTHEST = 4.685  # deviations, past which a row has no weight: Tukey's biweight
LEAST_SCATTER = 0.01  # of the power, so that a log without noise still has a width


class Rows(NamedTuple):
    cooling_kw: Floats
    power_kw: Floats

    def only(self, chosen: np.ndarray | slice) -> "Rows":
        return Rows(self.cooling_kw[chosen], self.power_kw[chosen])


class Lines(NamedTuple):
    corners_kw: Floats  # the cooling at each end and bend
    powers_kw: Floats

    def at(self, cooling_kw: Floats) -> Floats:
        """Level beyond the ends, as the controller reads a curve."""
        return np.interp(cooling_kw, self.corners_kw, self.powers_kw)

    def continued(self, cooling_kw: Floats) -> Floats:
        """With the first and last line carried on beyond the ends."""
        slopes = np.diff(self.powers_kw) / np.diff(self.corners_kw)
        beyond_kw = cooling_kw - np.clip(cooling_kw, self.corners_kw[0], self.corners_kw[-1])
        more_kw: Floats = beyond_kw * np.where(beyond_kw < 0, slopes[0], slopes[-1])
        return self.at(cooling_kw) + more_kw

    def mean_error_kw(self, rows: Rows) -> float:
        return float(abs(rows.power_kw - self.at(rows.cooling_kw)).mean())


def least_squares(corners_kw: Floats, rows: Rows, weights: Floats) -> Lines:
    """A row beyond an end counts as at that end."""
    count = len(corners_kw)
    places = np.interp(rows.cooling_kw, corners_kw, np.arange(count))
    left = np.minimum(places.astype(np.intp), count - 2)
    normal, sums = np.zeros(count * count), np.zeros(count)
    sides = (left, 1 - (places - left)), (left + 1, places - left)
    for corner, share in sides:
        sums += np.bincount(corner, weights * share * rows.power_kw, count)
        for other, other_share in sides:
            normal += np.bincount(corner * count + other, weights * share * other_share, count**2)
    # A corner with no rows beside it falls in line with its neighbours.
    turns = np.diff(np.diff(np.eye(count), axis=0) / np.diff(corners_kw)[:, None], axis=0)
    turns *= corners_kw[-1] - corners_kw[0]
    stiffness = 1e-10 * weights.sum() * (turns.T @ turns)
    powers_kw = np.linalg.lstsq(normal.reshape(count, count) + stiffness, sums, rcond=None)[0]
    return Lines(corners_kw, powers_kw)


def least_absolute(corners_kw: Floats, rows: Rows, rounds: int = 20) -> Lines:
    """Least mean absolute error. No round raises it, so it ends below least squares."""
    lines = least_squares(corners_kw, rows, np.ones(len(rows.power_kw)))
    floor_kw = 1e-5 * float(np.median(rows.power_kw))
    for _ in range(rounds):
        errors_kw = abs(rows.power_kw - lines.at(rows.cooling_kw))
        lines = least_squares(corners_kw, rows, 1 / np.maximum(errors_kw, floor_kw))
    return lines


def robust(corners_kw: Floats, rows: Rows) -> Lines:
    """Nearly as exact as least squares on the good rows, and blind to the others."""
    lines = least_absolute(corners_kw, rows)
    for _ in range(6):
        lines = least_squares(corners_kw, rows, weights_about(lines, rows))
    return lines


def weights_about(lines: Lines, rows: Rows) -> Floats:
    expected_kw = lines.at(rows.cooling_kw)
    usual_kw = scatter_kw(expected_kw, rows.power_kw)
    distances = (rows.power_kw - expected_kw) / (FARTHEST * usual_kw)
    weights: Floats = (np.maximum(1 - distances**2, 0.0) / usual_kw) ** 2
    return weights


def scatter_kw(expected_kw: Floats, power_kw: Floats) -> Floats:
    """Each row's usual error, which may be the same throughout or grow with the power."""
    sizes_kw = np.maximum(expected_kw, 0.05 * np.median(power_kw))
    errors_kw = np.maximum(abs(power_kw - expected_kw), 1e-6 * sizes_kw)
    shapes = [sizes_kw**exponent for exponent in (0.0, 0.5, 1.0)]
    shape = min(shapes, key=lambda shape: _spread(np.log(errors_kw / shape)))
    usual_kw: Floats = NORMAL_PER_MEDIAN * np.median(errors_kw / shape) * shape
    return np.maximum(usual_kw, LEAST_SCATTER * sizes_kw)


def _spread(values: Floats) -> float:
    return float(abs(values - np.median(values)).mean())
