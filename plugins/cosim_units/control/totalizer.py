"""The unit type ``totalizer``: the integral of a molar flow."""

import cosim


class Totalizer(cosim.EquationUnit):
    """Adds up a molar flow, as a gas meter does."""

    flow_rate = cosim.Input(0.0, "mol/s", "Molar flow that is metered")
    total = cosim.State(0.0, "mol", "Amount metered so far", accumulates=True)

    def equations(self, model: cosim.Equations) -> None:
        model.rate(self.total, self.flow_rate)


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [Totalizer]
