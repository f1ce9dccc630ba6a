"""What `compare` finds: one `Method` for each way to run the plant."""

from dataclasses import dataclass, field
from typing import Any

from coldshift.arrays import Floats
from coldshift.readers.series import Steps
from coldshift.study.bills import Bills
from coldshift.study.expected import Expected
from coldshift.study.historian.record import PlantHistory
from coldshift.study.historian.today import Today
from coldshift.tariff.bill import Bill

BASELINE = "fixed"
TODAY = "today"
POLICIES = ("fixed", "optimal", "shift", "plan")  # the methods that a plant can run


@dataclass(frozen=True)
class Method:
    """The series have a row for each step, and `stored_kwh` is the level at the step's end."""

    name: str
    mean_kw: float
    energy_kwh: float
    fair_kw: float  # mean_kw, and the power that the cooling still owed would have taken
    saving: float  # a share of the baseline's fair_kw; below zero where the method costs more
    starts: dict[str, int] | None  # by machine; None where machines cycle freely within a step
    trim_share: float  # of the time, with some machine neither at full load nor at its best point
    store_kwh: float  # the store that the method needs
    unmet_kwh: float  # cooling that was not there when it was needed
    owed_kwh: float  # the part of that which was never made up
    left_kwh: float  # cooling still in store at the end, for which no credit is given
    order: tuple[str, ...] | None = None
    power_kw: Floats | None = field(default=None, repr=False)
    cooling_kw: Floats | None = field(default=None, repr=False)  # a column for each machine
    stored_kwh: Floats | None = field(default=None, repr=False)

    def summary(self) -> dict[str, Any]:
        return {
            "mean_kw": self.mean_kw,
            "energy_kwh": self.energy_kwh,
            "fair_kw": self.fair_kw,
            "saving": self.saving,
            "starts": self.starts,
            "trim_share": self.trim_share,
            "store_kwh": self.store_kwh,
            "unmet_kwh": self.unmet_kwh,
            "owed_kwh": self.owed_kwh,
            "left_kwh": self.left_kwh,
            "order": list(self.order) if self.order else None,
        }


@dataclass(frozen=True)
class Split:
    """A saving in two parts, each a share of the power of what it is `against`."""

    against: str  # today, or else fixed
    against_kw: float
    order: tuple[str, ...]  # the best, for the PLC's own sequencer
    by_order: float  # needs no coldshift
    policy: str  # that saves the most
    by_policy: float  # beyond that; below zero where it would do worse

    def summary(self) -> dict[str, Any]:
        return vars(self) | {"order": list(self.order)}


@dataclass(frozen=True)
class ComparedMethods:
    steps: Steps = field(repr=False)
    names: tuple[str, ...]  # every machine in the plant file: the columns of `cooling_kw`
    methods: dict[str, Method]
    left_out: dict[str, str]  # each method that this plant cannot run, and why
    every_order_tried: bool
    proposition_3: float | None  # (Rmax - Rmin) / Rmin; None where a curve begins at no cooling
    notes: tuple[str, ...]
    # With a [tariff]: a bill for every method but `bound`, whose counterpart is `bills.least`.
    bills: Bills | None = field(default=None, repr=False)
    ran: PlantHistory | None = field(default=None, repr=False)  # with `columns`
    today: Today | None = None  # where those tell of the power
    todays_bill: Bill | None = field(default=None, repr=False)
    split: Split | None = None  # None where there is no power to save
    expected: Expected | None = None  # the closed loop adds it

    @property
    def baseline(self) -> Method:
        """The plant's fixed order, replayed with its timers."""
        return self.methods[BASELINE]

    @property
    def policies(self) -> list[Method]:
        """The methods that a plant can run, the simplest first."""
        return [self.methods[name] for name in POLICIES if name in self.methods]

    def saving_of(self, method: Method) -> float:
        """Against the plant as it ran, where that is known, and else against `fixed`."""
        if self.today and self.split and self.split.against == TODAY:
            return 1 - method.fair_kw / self.today.mean_kw
        return method.saving

    def summary(self) -> dict[str, Any]:
        bill = self.todays_bill and self.todays_bill.summary()
        return {
            "load": self.steps.summary(),
            "step_s": self.steps.step_s,
            "baseline": BASELINE,
            "today": self.today and self.today.summary() | {"bill": bill},
            "split": self.split and self.split.summary(),
            "methods": {name: method.summary() for name, method in self.methods.items()},
            "expected": self.expected and self.expected.summary(),
            "left_out": self.left_out,
            "every_order_tried": self.every_order_tried,
            "proposition_3_bound": self.proposition_3,
            "bills": self.bills and self.bills.summary(),
            "notes": list(self.notes),
        }
