"""The first-order lag of an actuator."""

from cosim.equations.equations import Equations
from cosim.thermo.maths import Expression


def first_order_lag(
    model: Equations, name: str, command: Expression, response_time: Expression, nominal: Expression
) -> Expression:
    """Returns a new state that starts at the command and follows it with the time constant ``response_time``.

    ``nominal`` is the magnitude below which the integrator judges its error absolutely.
    """
    position = model.state(name, start=command, nominal=nominal)
    model.rate(position, (command - position) / response_time)
    return position
