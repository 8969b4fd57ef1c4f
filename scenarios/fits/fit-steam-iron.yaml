description: The steam-iron bed's rate constants, from synthetic outlet curves, starting three times off.

parameters: {temperature: 500 degC, hydrogen: 0.5 bar, steam: 0 bar}

time: {stop: 2 h, step: 2 min}

units:
  feed: {type: gas_source, molar_flow: {}, temperature: $temperature, pressure: 1 atm}
  bed:
    type: steam_iron
    cells: 20
    initial_solid: Fe3O4
    temperature: $temperature
    reduction_constant: 14400
    reduction_energy: 70 kJ/mol
    reduction_order: 0.7
    oxidation_constant: 0.56
    oxidation_order: 1.2
    residual_activity: 0.5

connections:
  - feed.outlet -> bed.inlet

inputs:
  feed.molar_flow.H2: {formula: 2 mol/h * $hydrogen / 1 atm}
  feed.molar_flow.H2O: {formula: 2 mol/h * $steam / 1 atm}
  feed.molar_flow.N2: {formula: 2 mol/h * (1 - ($hydrogen + $steam) / 1 atm)}

outputs:
  product: bed.exit_fraction.H2O if $hydrogen > 0 else bed.exit_fraction.H2

fit:
  data:
    - {table: reductions-synthetic.csv, set: {steam: 0 bar, bed.cycle: 1}}
    - {table: oxidations-synthetic.csv, set: {hydrogen: 0 bar, bed.initial_solid: Fe, time.step: 20 s}}
  conditions: {temperature: temperature, hydrogen: hydrogen, steam: steam, cycle: bed.cycle}
  measured: {product: product}
  estimate:
    bed.reduction_constant: {from: 10, to: 1e6, log: true}
    bed.reduction_energy: {from: 40 kJ/mol, to: 120 kJ/mol}
    bed.reduction_order: {from: 0.3, to: 2}
    bed.oxidation_constant: {from: 0.05, to: 50, log: true}
    bed.oxidation_order: {from: 0.3, to: 2}
    bed.residual_activity: {from: 0.02, to: 1}
