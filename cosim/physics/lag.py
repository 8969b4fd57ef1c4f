"""The lag of a drive."""

from cosim.equations.equations import Equations
from cosim.thermo.maths import Expression


def first_order_lag(
    model: Equations, name: str, command: Expression, response_time: Expression, nominal: Expression
) -> Expression:
    """A state that starts at the command and follows it with a first-order lag."""
    position = model.state(name, start=command, nominal=nominal)
    model.rate(position, (command - position) / response_time)
    return position
