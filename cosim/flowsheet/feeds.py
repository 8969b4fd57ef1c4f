"""The link from a signal to the input that it feeds, with that input's limits."""

from __future__ import annotations

import math
from typing import NamedTuple

from cosim.flowsheet.names import Namespace
from cosim.flowsheet.plant import Plant
from cosim.quantities.formula import Reader
from cosim.unit.variables import Input


class Feed(NamedTuple):
    """The source of one input's value, and the limits at which that value is clipped."""

    name: str
    slot: int  # in the unit's own array
    read: Reader
    lowest: float
    highest: float
    unclipped: Reader | None = None  # if ``read`` is an estimate, the signal as it is known to be


def feed_for(plant: Plant, target: str, estimates: Namespace | None = None) -> Feed:
    """Returns the feed of the input ``target``. With ``estimates`` it reads those, in place of the plant's values."""
    fed, signal = plant.layout.fields[target], plant.connections.signals[target]
    assert isinstance(fed.declaration, Input)
    lowest, highest = fed.declaration.limits
    limits = (-math.inf if lowest is None else lowest, math.inf if highest is None else highest)
    if estimates:
        return Feed(fed.name, fed.start, estimates.rebound(signal).read, *limits, signal.read)
    return Feed(fed.name, fed.start, signal.read, *limits)
