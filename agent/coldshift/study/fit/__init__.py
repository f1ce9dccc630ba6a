"""A machine's curve from a log of its cooling and power."""

from coldshift.study.fit.fitting import Fit, fit_curve

__all__ = ["Fit", "fit_curve"]
