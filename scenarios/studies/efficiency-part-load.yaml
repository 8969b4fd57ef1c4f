description: The efficiency against the current density, with Amphlett's losses in place of the fixed 0.5 V.
extends: efficiency
parameters: {current_density: 0.3 A/cm2}
units:
  law: {type: polarization, preset: ballard, temperature: $cell_temperature}
connections:
  - cell.hydrogen_pressure -> law.hydrogen_pressure
  - cell.oxygen_pressure -> law.oxygen_pressure
inputs:
  law.current: {formula: $current_density * law.area}
  cell.voltage_loss: {formula: law.reversible_voltage - law.cell_voltage}
sweep:
  vary:
    current_density: {from: 0.001 A/cm2, to: 1.2 A/cm2, points: 40, log: true}
  results: {efficiency_lhv: "%", cell.cell_voltage: null}
