"""Where a curve bends: only where the rows show it, and where it matters."""

from itertools import pairwise

import numpy as np

from coldshift.arrays import Floats
from coldshift.study.fit.lines import Lines, Rows, least_squares, robust, weights_about

MOST_BENDS = 5
PLACES = 200  # equal parts of the range, between any two of which a bend may lie
STRIDE = 6  # of those parts, in a first look for a bend
SHORTEST = 12  # of those parts, for one straight line
FEWEST_ROWS = 6  # on one straight line
EVIDENCE = 2.5  # times log(rows): how far a bend must lower chi-squared
WORTH_A_BEND = 0.007  # of the power: the least that a bend must move the curve


def bent_fit(rows: Rows, least_kw: float, most_kw: float) -> Lines:
    """The robust fit with the fewest corners that the rows call for."""
    ends_kw = np.array([least_kw, most_kw])
    if len(rows.power_kw) < 2 * FEWEST_ROWS:
        return robust(ends_kw, rows)
    supple = robust(np.linspace(least_kw, most_kw, min(3 + len(rows.power_kw) // 50, 13)), rows)
    weights = weights_about(supple, rows)
    search = _Search(rows, weights, np.linspace(least_kw, most_kw, PLACES + 1))
    price = EVIDENCE * np.log(len(weights)) * _noise(supple, rows, weights)
    options = search.options()
    chosen = min(options, key=lambda places: search.misfit(places) + price * len(places))
    best_kw = search.lines(chosen).at(search.grid_kw)
    for places in options:
        if (abs(search.lines(places).at(search.grid_kw) - best_kw) <= WORTH_A_BEND * best_kw).all():
            return robust(search.grid_kw[places], rows)
    return robust(search.grid_kw[chosen], rows)


def _noise(lines: Lines, rows: Rows, weights: Floats) -> float:
    """Chi-squared for each row. Errors that persist, as the weather's do, are less evidence."""
    errors = ((rows.power_kw - lines.at(rows.cooling_kw)) * np.sqrt(weights))[weights > 0]
    if not (total := float(errors @ errors)):
        return 1e-9
    # Neighbouring rows show little of a slow drift under quick noise. Long blocks of rows do.
    length = max(len(errors) // 25, 1)
    blocks = errors[: len(errors) // length * length].reshape(-1, length).sum(axis=1)
    free = max(len(errors) - len(lines.corners_kw), 1)
    return max(total / free, float(blocks @ blocks) / free / 1.5)


class _Search:
    """Tries corners on the rows' means in narrow bins, so a long log takes no longer."""

    def __init__(self, rows: Rows, weights: Floats, grid_kw: Floats) -> None:
        self.grid_kw = grid_kw
        bins = np.interp(rows.cooling_kw, grid_kw[[0, -1]], [0, PLACES]).astype(np.intp)
        totals = np.bincount(bins, weights).astype(np.float64)
        self._weights = totals[totals > 0]
        self._means = Rows(
            *(np.bincount(bins, weights * column)[totals > 0] / self._weights for column in rows)
        )
        self._rows_below = np.sort(rows.cooling_kw[weights > 0]).searchsorted(grid_kw)
        self._rows_below[[0, -1]] = 0, np.count_nonzero(weights)

    def lines(self, places: list[int]) -> Lines:
        return least_squares(self.grid_kw[places], self._means, self._weights)

    def misfit(self, places: list[int]) -> float:
        errors_kw = self._means.power_kw - self.lines(places).at(self._means.cooling_kw)
        return float(self._weights @ errors_kw**2)

    def options(self) -> list[list[int]]:
        """The best corners found for no bend, one bend, and so on."""
        options = [[0, PLACES]]
        while len(options) <= MOST_BENDS and (places := self._with_a_bend(options[-1])):
            if len(places) > len(options[0]) + 1:
                for place in places[1:-1]:  # each may have a better place, now that it has help
                    places = self._with_a_bend([each for each in places if each != place]) or places
            options.append(places)
        return options

    def _with_a_bend(self, places: list[int]) -> list[int] | None:
        def best_of(trials: range) -> int | None:
            allowed = (place for place in trials if self._allowed(sorted([*places, place])))
            return min(allowed, key=lambda new: self.misfit(sorted([*places, new])), default=None)

        rough = best_of(range(SHORTEST, PLACES, STRIDE))
        place = rough and best_of(range(rough - STRIDE // 2, rough + STRIDE // 2 + 1))
        return sorted([*places, place]) if place else None

    def _allowed(self, places: list[int]) -> bool:
        return all(
            high - low >= SHORTEST and self._rows_below[high] - self._rows_below[low] >= FEWEST_ROWS
            for low, high in pairwise(places)
        )
