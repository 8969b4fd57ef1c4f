description: >-
  Five laboratory cycles of a steam-iron bed, each a reduction and an oxidation with a flush between. The source gives no
  flow; this is 250 mL/min at 0 °C.

parameters:
  temperature: 500 degC
  reactant: 0.5 bar
  flow: 0.67 mol/h

time: {stop: 35 h, step: 30 s, output_interval: 1 min}

units:
  plan:
    type: sequencer
    phases:
      - &reduce {name: reduce, set: {hydrogen: 1, steam: 0}, for: 5 h}
      - &flush {name: flush, set: {hydrogen: 0, steam: 0}, for: 15 min}
      - &oxidise {name: oxidise, set: {steam: 1}, for: 90 min}
      - *flush
      - *reduce
      - *flush
      - *oxidise
      - *flush
      - *reduce
      - *flush
      - *oxidise
      - *flush
      - *reduce
      - *flush
      - *oxidise
      - *flush
      - *reduce
      - *flush
      - *oxidise
      - {name: rest, set: {steam: 0}}
  feed: {type: gas_source, molar_flow: {}, temperature: $temperature, pressure: 1 atm}
  bed: {type: steam_iron, temperature: $temperature}

connections:
  - feed.outlet -> bed.inlet

inputs:  # nitrogen stands for the argon
  feed.molar_flow.H2: {formula: plan.hydrogen * $flow * $reactant / 1 atm}
  feed.molar_flow.H2O: {formula: plan.steam * $flow * $reactant / 1 atm}
  feed.molar_flow.N2: {formula: $flow * (1 - (plan.hydrogen + plan.steam) * $reactant / 1 atm)}

summary:
  most_reduced: {maximum: bed.reduced_fraction, unit: "%"}
  hydrogen_released: {integral: plan.steam * bed.outlet.molar_flow.H2, unit: mmol}
  last_activity: {final: bed.oxidation_activity}

plots:
  Outlet: [bed.exit_fraction.H2, bed.exit_fraction.H2O]
  Solid: [bed.reduced_fraction, bed.haematite_fraction, bed.oxidation_activity]

sweep:
  each: run
  vary:
    temperature: [450 degC, 500 degC, 550 degC, 600 degC]
    reactant: [0.25 bar, 0.375 bar, 0.5 bar, 0.625 bar, 0.75 bar]
