"""Mixing of streams and solving for their temperature, for units whose outlets follow their inlets at once."""

from collections.abc import Mapping

import casadi

from cosim import Equations, Expression, Stream
from cosim.physics import gas_enthalpy
from cosim.thermo import AMBIENT_TEMPERATURE, ONE_ATMOSPHERE, gas

TRACE = 1e-14  # mol/s of nitrogen at 25 degC, so that a stream without flow has a temperature and a composition

Flows = Mapping[str, Expression]


def joined(*streams: Stream) -> Stream:
    """Returns the sum of the streams, at the first one's pressure, or at the highest if the first has no flow."""
    flows = {name: sum(stream.molar_flow.get(name, 0.0) for stream in streams) for name in streams[0].molar_flow}
    highest = streams[0].pressure
    for stream in streams[1:]:
        highest = casadi.fmax(highest, stream.pressure)
    pressure = casadi.if_else(streams[0].total_flow > 0, streams[0].pressure, highest)
    return Stream(flows, sum(stream.enthalpy_flow for stream in streams), pressure)


def fractions(flows: Flows) -> dict[str, Expression]:
    """Returns the mole fractions, which without flow are those of pure nitrogen."""
    total = sum(flows.values()) + TRACE
    return {name: (flow + TRACE * (name == "N2")) / total for name, flow in flows.items()}


def gas_temperature(model: Equations, name: str, stream: Stream) -> Expression:
    """Returns the temperature of a stream in which nothing is liquid, as a new algebraic unknown."""
    temperature = model.unknown(name, guess=600.0, nominal=200.0)
    balance_heat(model, temperature, stream.molar_flow, stream.enthalpy_flow)
    return temperature


def feed_temperature(stream: Stream) -> Expression:
    """Returns a gas's temperature as an explicit formula, by four Newton iterations. Without flow it is 25 degC.

    It is cheap only for a stream that is constant over a step, such as an inlet.
    """
    flows = {name: flow + TRACE * (name == "N2") for name, flow in stream.molar_flow.items()}
    wanted, temperature = stream.enthalpy_flow + TRACE * gas("N2").enthalpy(AMBIENT_TEMPERATURE), casadi.SX(700.0)
    for _ in range(4):
        heat_capacity = sum(flow * gas(name).heat_capacity(temperature) for name, flow in flows.items())
        temperature = casadi.fmax(temperature + (wanted - gas_enthalpy(flows, temperature)) / heat_capacity, 200.0)
    return temperature


def balance_heat(model: Equations, temperature: Expression, flows: Flows, enthalpy_flow: Expression) -> None:
    """Writes the residual by which the unknown ``temperature`` gives a gas this enthalpy flow."""
    trace = TRACE * (gas("N2").enthalpy(temperature) - gas("N2").enthalpy(AMBIENT_TEMPERATURE))
    surplus = gas_enthalpy(flows, temperature) + trace - enthalpy_flow
    model.residual(temperature, surplus / (sum(flows.values()) + TRACE) / 1e4)


def warn_if_wet(model: Equations, stream: Stream, temperature: Expression) -> None:
    """Warns while over 1 % of a stream that is taken as gas would condense at this temperature."""
    _, liquid = Stream.phases_at(stream.molar_flow, temperature, casadi.fmax(stream.pressure, 1e-3 * ONE_ATMOSPHERE))
    model.warn(liquid.total_flow > 0.01 * stream.total_flow + TRACE, "its stream is wet, and is taken as all gas")
