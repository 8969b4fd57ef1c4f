"""The dimensions and scales of physical units, from pint. Its answers are memoised, so most runs never import it."""

from __future__ import annotations

import functools
import math
import re
from typing import Any

from cosim.errors import InputError
from cosim.memo import remembered
from cosim.thermo.constants import GAS_CONSTANT, ONE_ATMOSPHERE

_MAX_UNIT_LENGTH = 60  # characters
_NORMAL_LITRE = 1e-3 * ONE_ATMOSPHERE / (GAS_CONSTANT * 273.15)  # mol, at 0 degC and 1 atm
# Pa in each of the units that also get a gauge and an absolute form, such as barg and bara.
_PRESSURES = {"bar": 1e5, "mbar": 100.0, "kPa": 1e3, "MPa": 1e6, "psi": 6894.757293168361}
_KINDS = {
    "1": "a plain number",
    "s": "a time",
    "m": "a length",
    "m2": "an area",
    "m3": "a volume",
    "kg": "a mass",
    "K": "a temperature",
    "Pa": "a pressure",
    "W": "a power",
    "J": "an energy",
    "A": "a current",
    "V": "a voltage",
    "mol": "an amount",
    "mol/s": "a molar flow",
    "kg/s": "a mass flow",
    "m3/s": "a volume flow",
    "W/s": "a rate of change of power",
}


@functools.cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry()
    for name, pascals in _PRESSURES.items():
        registry.define(f"{name}g = {pascals!r} * pascal; offset: {ONE_ATMOSPHERE!r}")
        registry.define(f"{name}a = {pascals!r} * pascal")
    for name, litres in {"NL": 1.0, "NmL": 1e-3, "normal_cubic_metre": 1e3}.items():
        registry.define(f"{name} = {litres * _NORMAL_LITRE!r} * mole")
    registry.define("ppmv = ppm")
    return registry


@functools.cache
def _parsed(text: str) -> Any:
    """Returns the pint unit for text such as ``m2``, ``mol/h`` or ``W/(m K)``."""
    spelt = text.replace("°C", "degC").replace("º", "°").replace("Nm3", "normal_cubic_metre")
    spelt = re.sub(r"(?<=[A-Za-z])(\d)(?![A-Za-z\d])", r"**\1", spelt)
    try:
        # A tower of powers would take for ever. pint skips some marks, and with them what they meant.
        if len(text) > _MAX_UNIT_LENGTH or re.search(r"(\*\*|\^)[^A-Za-z]*(\*\*|\^)|[,;:#$&!?@=\\]", spelt):
            raise ValueError(text)
        unit = _registry().parse_units("" if text in ("1", "-") else spelt)
        if not 0 < abs(_registry().get_base_units(unit)[0] or 1) < math.inf:
            raise ValueError(text)
        return unit
    except Exception:  # pint's parser raises half a dozen unrelated types
        raise InputError(f"'{text}' is not a known unit. Write it like kPa, degC, mol/h or cm2.") from None


@remembered("pint")
def dimensions(unit: str) -> dict[str, float]:
    """Returns the power of each dimension of a unit, such as ``[length]``. Raises ``InputError`` for no unit."""
    return dict(_parsed(unit).dimensionality)


def is_unit(text: str) -> bool:
    try:
        return dimensions(text) is not None
    except InputError:
        return False


def same_kind(first: str | None, second: str | None) -> bool:
    """Tells whether two units have the same dimensions. None fits any."""
    return first is None or second is None or first == second or dimensions(first) == dimensions(second)


@remembered("pint")
def si_unit(unit: str, power: float = 1, other: str = "1") -> str:
    """Returns the SI unit with the dimensions of ``other`` times ``unit`` to this power."""
    whole = _parsed(unit) if (power, other) == (1, "1") else _parsed(other) * _parsed(unit) ** power
    for known in _KINDS:
        if _parsed(known).dimensionality == whole.dimensionality:
            return known
    return f"{_registry().Quantity(1.0, whole).to_base_units().units:~C}".replace("**", "")


def kind(unit: str) -> str:
    """Names what a unit measures, such as ``"an area"`` for ``cm2``."""
    return _KINDS.get(si_unit(unit), f"a quantity in {unit}")


def scale(unit: str) -> tuple[float, float]:
    """Returns the factor and the offset that take a number in this unit to SI."""
    factor, offset = _scale(unit)
    return factor, offset


@remembered("pint")
def _scale(unit: str) -> list[float]:
    zero, one = (_registry().Quantity(number, _parsed(unit)).to_base_units().magnitude for number in (0.0, 1.0))
    return [float(f"{one - zero:.15g}" if zero == 0 else f"{one - zero:.12g}"), float(zero)]
