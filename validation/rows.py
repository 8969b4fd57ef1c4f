"""A comparison with a reference value, and the helpers that most comparisons use."""

from __future__ import annotations

import enum
import functools
from dataclasses import dataclass

import cosim

PER_HOUR = 3600.0  # multiplies a flow in mol/s to give mol/h


class Kind(enum.StrEnum):
    """The kind of source that a reference value comes from."""

    PRINTED = "printed"
    IMPLIED = "implied"
    CLOSED_FORM = "closed form"
    CANTERA = "Cantera"
    COMPUTED = "model-computed"


@dataclass(frozen=True)
class Row:
    """One comparison: a number within ``tolerance`` of the reference, or else a statement in words that ``holds``.

    ``reason`` says why it is not reproduced. It never changes the verdict. ``kind`` is the reference's, where it is not
    that of the row's table.
    """

    quantity: str
    reference: float | str
    ours: float | str
    tolerance: float | None = None
    holds: bool | None = None
    reason: str = ""
    kind: Kind | None = None

    @property
    def met(self) -> bool:
        if self.tolerance is None:
            return bool(self.holds)
        return abs(float(self.ours) - float(self.reference)) <= self.tolerance


@dataclass(frozen=True)
class Table:
    """A titled group of comparisons. ``kind`` is that of the references whose rows name none."""

    title: str
    note: str
    rows: list[Row]
    kind: Kind = Kind.PRINTED

    def kind_of(self, row: Row) -> Kind:
        return row.kind or self.kind


def within(
    quantity: str, reference: float, ours: float, percent: float, reason: str = "", kind: Kind | None = None
) -> Row:
    """Returns a comparison whose tolerance is a percentage of the reference."""
    return Row(quantity, reference, float(ours), abs(reference) * percent / 100, reason=reason, kind=kind)


def celsius(kelvin: float) -> float:
    return kelvin - 273.15


@functools.cache
def steady(scenario: str, **overrides: object) -> dict[str, float]:
    """Returns the values of a scenario's steady state, which is solved only once."""
    return cosim.steady(scenario, overrides).values


def swept(scenario: str, results: list[str], overrides: dict | None = None, **sweep: object):
    """Returns the table of the scenario's own sweep, with these parts of it replaced."""
    settings = {f"sweep.{key}": value for key, value in {**sweep, "results": results}.items()}
    table = cosim.sweep(scenario, {**(overrides or {}), **settings}, workers=1).table
    assert (table["status"] == "done").all(), table["message"].unique()
    return table
