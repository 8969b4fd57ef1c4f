description: The flows and duties of Figueroa and Oliveira's reformer for a 1 kW cell that is 50 % efficient.

parameters: {temperature: 900 K, water_ratio: 5, power: 1 kW, ethanol: 7 mol/h}
time: {stop: 1 s}
start: steady

specifications:
  ethanol: {until: hydrogen == $power / (0.5 * 226.1 kJ/mol)}

# As in the paper, each liquid boils by itself, at 1 atm.
units:
  ethanol_tank: {type: gas_source, molar_flow: {C2H5OH: $ethanol}, temperature: 298 K, pressure: 1 atm}
  ethanol_heater: {type: ideal_heater, temperature: 351.35 K}
  ethanol_boiler: {type: ideal_heater, temperature: 351.45 K}
  water_tank: {type: gas_source, molar_flow: {}, temperature: 298 K, pressure: 1 atm}
  water_heater: {type: ideal_heater, temperature: 373 K}
  water_boiler: {type: ideal_heater, temperature: 373.25 K}
  mixer: {type: ideal_mixer}
  superheater: {type: ideal_heater, temperature: $temperature}
  reactor: {type: equilibrium_reactor, ideal: true, solid_carbon: true, temperature: $temperature, pressure: 1 atm}
connections:
  - ethanol_tank.outlet -> ethanol_heater.inlet
  - ethanol_heater.outlet -> ethanol_boiler.inlet
  - ethanol_boiler.outlet -> mixer.inlet
  - water_tank.outlet -> water_heater.inlet
  - water_heater.outlet -> water_boiler.inlet
  - water_boiler.outlet -> mixer.side_inlet
  - mixer.outlet -> superheater.inlet
  - superheater.outlet -> reactor.inlet
inputs:
  water_tank.molar_flow.H2O: {formula: $water_ratio * $ethanol}

outputs:
  hydrogen: reactor.outlet.molar_flow.H2
  ethanol_mass_flow: 46.069 g/mol * ethanol_tank.outlet.molar_flow.C2H5OH
  water_mass_flow: 18.015 g/mol * water_tank.outlet.molar_flow.H2O
  heating_duty: ethanol_heater.duty + water_heater.duty
  boiling_duty: ethanol_boiler.duty + water_boiler.duty
  superheating_duty: superheater.duty
  reforming_duty: reactor.duty

sweep:
  vary:
    temperature: [600 K, 700 K, 800 K, 900 K]
    water_ratio: {from: 3, to: 20, points: 18}
  results:
    {ethanol_mass_flow: g/h, water_mass_flow: g/h, heating_duty: W, boiling_duty: W, superheating_duty: W, reforming_duty: W}
