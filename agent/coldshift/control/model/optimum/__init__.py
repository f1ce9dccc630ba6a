"""The static optimum: the split of a load that takes the least power."""

from coldshift.control.model.optimum.optimum import Optimum

__all__ = ["Optimum"]
