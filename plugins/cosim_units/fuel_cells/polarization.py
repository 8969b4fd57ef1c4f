"""The unit type ``polarization``: a stack's steady polarization curve."""

import dataclasses
from collections.abc import Mapping

import cosim
from cosim.thermo import ONE_ATMOSPHERE
from cosim_units.fuel_cells.voltage import CM, CM2, PEM_TEMPERATURES, AmphlettStack

# Francesconi, Table 3.2: each value's factor to SI, then the Ballard, SR-12 and BCS stacks.
PRESETS = ("ballard", "sr-12", "bcs")
TABLE = {
    "cells": (1.0, 35, 48, 32),
    "temperature": (1.0, 343, 323, 333),
    "area": (CM2, 50.6, 62.5, 64),
    "membrane_thickness": (CM, 0.0178, 0.0025, 0.0178),
    "hydrogen_pressure": (ONE_ATMOSPHERE, 1, 1.47628, 1),
    "oxygen_pressure": (ONE_ATMOSPHERE, 1, 0.2095, 0.2095),
    "concentration_coefficient": (1.0, 0.016, 0.15, 0.016),
    "max_current_density": (1 / CM2, 1.5, 0.672, 0.469),
    "crossover_current_density": (1 / CM2, 0.0012, 0.022, 0.003),
}


class Polarization(AmphlettStack):
    """The steady voltage law of a PEM stack alone, without gases or heat."""

    preset = cosim.Option("ballard", "The 500 W stack whose values are the defaults", choices=PRESETS)

    water_content = cosim.Parameter(
        23.0, "1", "Membrane's water content (psi): about 14 when humid, at most 23", minimum=1.0, valid=(None, 23.0)
    )

    current = cosim.Input(20.0, "A", "Current drawn", minimum=0.0)
    temperature = cosim.Input(343.0, "K", "Cell temperature", minimum=250.0, valid=PEM_TEMPERATURES)
    hydrogen_pressure = cosim.Input(ONE_ATMOSPHERE, "Pa", "Partial pressure at the anode", positive=True)
    oxygen_pressure = cosim.Input(ONE_ATMOSPHERE, "Pa", "Partial pressure at the cathode", positive=True)

    power = cosim.Output(0.0, "W", "Electric power")
    reversible_voltage = cosim.Output(0.0, "V", "Nernst voltage of a cell")
    activation_loss = cosim.Output(0.0, "V", "Activation loss of a cell")
    ohmic_loss = cosim.Output(0.0, "V", "Ohmic loss of a cell")
    concentration_loss = cosim.Output(0.0, "V", "Concentration loss of a cell")

    def declare(self) -> Mapping[str, cosim.Parameter | cosim.Input]:
        column = PRESETS.index(self.preset)
        return {
            name: dataclasses.replace(getattr(Polarization, name), default=factor * values[column])
            for name, (factor, *values) in TABLE.items()
        }

    def equations(self, model: cosim.Equations) -> None:
        losses = self.losses(
            self.current, self.temperature, self.hydrogen_pressure, self.oxygen_pressure, self.water_content
        )
        cell_voltage = losses.cell_voltage(losses.activation)
        model.output(self.cell_voltage, cell_voltage)
        model.output(self.voltage, self.cells * cell_voltage)
        model.output(self.power, self.cells * cell_voltage * self.current)
        model.output(self.reversible_voltage, losses.reversible_voltage)
        model.output(self.activation_loss, losses.activation)
        model.output(self.ohmic_loss, losses.ohmic)
        model.output(self.concentration_loss, losses.concentration)
        model.warn(cell_voltage <= 0, "the current is more than it can carry, so it gives zero volts")


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [Polarization]
