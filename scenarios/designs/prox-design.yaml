description: The smallest adiabatic PrOx bed that leaves 10 ppm of CO, with two of oxygen for each CO (Table 6.16).

parameters:
  inlet_co: 0.3 %
  power: 1 kW
  hottest: 250 degC

time: {stop: 2 h, step: 10 s}

units:
  feed: {type: gas_source, molar_flow: {}, temperature: 190 degC, pressure: 1 atm}
  prox:
    type: prox
    model: film
    thermal: adiabatic
    axial_mixing: none
    cells: 150
    length: 3 cm
    diameter: 3 cm
    particle_diameter: 0.6 mm
    pressure: 0.98 atm
    initial_temperature: 175 degC

connections:
  - feed.outlet -> prox.inlet

inputs:  # Table 6.15: 83 mol/h for each kW, shifted down to the inlet's CO
  feed.molar_flow.CO: {formula: $power / 1 kW * 83 mol/h * $inlet_co}
  feed.molar_flow.H2: {formula: $power / 1 kW * 42.8 mol/h - feed.molar_flow.CO}
  feed.molar_flow.H2O: {formula: $power / 1 kW * 19.76 mol/h + feed.molar_flow.CO}
  feed.molar_flow.CO2: {formula: $power / 1 kW * 15.77 mol/h - feed.molar_flow.CO}
  feed.molar_flow.CH4: {formula: $power / 1 kW * 4.67 mol/h}
  feed.molar_flow.O2: {formula: 2 * feed.molar_flow.CO}

outputs:
  bed_volume: prox.bed_volume
  co: prox.outlet.mole_fraction.CO

optimize:
  minimize: bed_volume
  vary:
    prox.length: {from: 1 cm, to: 300 cm, log: true}
    prox.diameter: {from: 1 cm, to: 50 cm, log: true}
    prox.particle_diameter: {from: 0.5 mm, to: 10 mm, log: true}
    feed.temperature: {from: 175 degC, to: 250 degC}
    prox.pressure: {from: 0.7 atm, to: 1 atm}
  subject_to:
    - co <= 10 ppm
    - prox.catalyst_profile <= $hottest
    - prox.entry_pressure <= 1 atm
    - prox.length >= 50 * prox.particle_diameter
    - prox.diameter >= 10 * prox.particle_diameter
  results: {bed_volume: cm3, co: ppm, prox.exit_temperature: degC}
