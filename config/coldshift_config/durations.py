"""Lengths of time, each named for the unit that it is counted in."""

QUARTER_S = 900
HOUR_S = 3600
DAY_S = 24 * HOUR_S
WEEK_S = 7 * DAY_S
WEEK_H = 7 * 24
YEAR_H = 8766
