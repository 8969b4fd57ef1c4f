description: The developed flow in one of Lagos's channels, and its pressure drop, over speed and temperature.

parameters: {speed: 0.66 m/s, temperature: 200 degC}

units:
  feed: {type: gas_source, molar_flow: {}, temperature: $temperature, pressure: 0.96 bar}
  reactor:
    type: methanol_microreactor_3d
    thermal: isothermal
    temperature: $temperature
    catalyst_mass: 0
    cells: 1
    cells_across: 20

connections:
  - feed.outlet -> reactor.inlet

inputs:
  feed.molar_flow.N2: {formula: $speed * 0.25 mm2 * 0.96 bar / (8.314463 J/mol/K * $temperature)}

outputs:
  peak_velocity: reactor.peak_velocity
  pressure_drop: reactor.pressure_drop

sweep:
  vary:
    speed: [0.165 m/s, 0.33 m/s, 0.66 m/s, 1.32 m/s]
    temperature: [100 degC, 300 degC, 500 degC]
  results: {peak_velocity: m/s, pressure_drop: Pa}
