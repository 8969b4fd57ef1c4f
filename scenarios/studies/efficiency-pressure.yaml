description: The efficiency against the system's pressure, which raises the cell's voltage and the compressor's work.
extends: efficiency
sweep:
  vary:
    pressure: {from: 1.25 atm, to: 5 atm, points: 31}
  results: {efficiency_lhv: "%", cell.cell_voltage: null, compressor_power: null, burner_fuel.molar_flow.C2H5OH: null}
optimize:
  vary:
    pressure: {from: 1.25 atm, to: 5 atm}
