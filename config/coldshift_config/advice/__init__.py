"""What is doubtful in a valid plant file, and what it lacks for a run against the plant."""

from coldshift_config.advice.doubts import assumed_curves, store_hours, warnings
from coldshift_config.advice.readiness import lacks, require_points, run_warnings

__all__ = ["assumed_curves", "lacks", "require_points", "run_warnings", "store_hours", "warnings"]
