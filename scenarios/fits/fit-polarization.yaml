description: The seven constants of Amphlett's voltage law, from a polarisation curve. The bundled one is synthetic.

parameters:
  data: polarization-synthetic.csv

time: {stop: 10 s}

units:
  cell: {type: polarization, crossover_current_density: 0, xi2: 3e-3, water_content: 20}

outputs:
  voltage: cell.voltage

fit:
  data: $data
  conditions: {current: cell.current}
  measured: {voltage: cell.voltage}
  estimate:
    cell.xi1: {from: -1.2 V, to: -0.85 V}
    cell.xi2: {from: 1e-3 V/K, to: 5e-3 V/K}
    cell.xi3: {from: 3.6e-5 V/K, to: 9.8e-5 V/K}
    cell.xi4: {from: -2.6e-4 V/K, to: -9.54e-5 V/K}
    cell.water_content: {from: 10, to: 24}
    cell.contact_resistance: {from: 1e-4 ohm, to: 8e-4 ohm}
    cell.concentration_coefficient: {from: 0.0136 V, to: 0.5 V}
  starts: 6
