description: Ethanol and steam at equilibrium, with graphite, after Figueroa and Oliveira. Its sweep maps the yields.

parameters: {temperature: 900 K, pressure: 1 atm, water_ratio: 5, ethanol: 1 mol/h}
time: {stop: 1 s}
start: steady
species: [C2H4, CH3CHO]

units:
  feed: {type: gas_source, molar_flow: {C2H5OH: $ethanol}, temperature: $temperature, pressure: $pressure}
  reactor: {type: equilibrium_reactor, ideal: true, solid_carbon: true, temperature: $temperature, pressure: $pressure}
connections:
  - feed.outlet -> reactor.inlet
inputs:
  feed.molar_flow.H2O: {formula: $water_ratio * $ethanol}

# For each mole of ethanol.
outputs:
  hydrogen_yield: reactor.outlet.molar_flow.H2 / $ethanol
  monoxide_yield: reactor.outlet.molar_flow.CO / $ethanol
  dioxide_yield: reactor.outlet.molar_flow.CO2 / $ethanol
  methane_yield: reactor.outlet.molar_flow.CH4 / $ethanol
  carbon_yield: reactor.carbon_flow / $ethanol
  ethylene_yield: reactor.outlet.molar_flow.C2H4 / $ethanol
  acetaldehyde_yield: reactor.outlet.molar_flow.CH3CHO / $ethanol

sweep:
  vary:
    pressure: [1 atm, 2 atm, 5 atm]
    temperature: {from: 400 K, to: 1200 K, points: 33}
    water_ratio: {from: 0.1, to: 80, points: 30, log: true}
