description: The smallest adiabatic low-temperature shift bed for 1 kW, under the limits of Francesconi's Table 6.4.

parameters:
  outlet_co: 0.7 %
  power: 1 kW
  pressure: 1 atm
  coldest: 150 degC

time: {stop: 10 h, step: 10 s, output_interval: 1 min}

units:
  feed: {type: gas_source, molar_flow: {}, temperature: 160 degC, pressure: $pressure}
  lts:
    type: wgs
    model: pellet
    pellet_points: 3
    pellet_conductivity: 0.04184 W/(m K)
    thermal: adiabatic
    axial_mixing: none
    cells: 150
    length: 10 cm
    diameter: 8 cm
    particle_diameter: 1 mm
    pressure: 0.95 atm
    initial_temperature: 150 degC

connections:
  - feed.outlet -> lts.inlet

inputs:  # Table 6.3
  feed.molar_flow.H2: {formula: $power / 1 kW * 36.0 mol/h}
  feed.molar_flow.H2O: {formula: $power / 1 kW * 26.4 mol/h}
  feed.molar_flow.CH4: {formula: $power / 1 kW * 4.7 mol/h}
  feed.molar_flow.CO: {formula: $power / 1 kW * 6.6 mol/h}
  feed.molar_flow.CO2: {formula: $power / 1 kW * 9.1 mol/h}

outputs:
  bed_volume: lts.bed_volume
  co: lts.outlet.mole_fraction.CO

optimize:
  minimize: bed_volume
  vary:
    lts.length: {from: 1 cm, to: 300 cm, log: true}
    lts.diameter: {from: 1 cm, to: 50 cm, log: true}
    lts.particle_diameter: {from: 0.5 mm, to: 10 mm, log: true}
    feed.temperature: {from: 140 degC, to: 300 degC}
    # A unit's pressure is that of its outlet, so it is varied until the feed's is just enough.
    lts.pressure: {from: 0.7 atm, to: 1 atm}
  subject_to:
    - co <= $outlet_co
    - feed.temperature >= $coldest  # the first pellets are as cold as the feed
    - lts.catalyst_profile <= 250 degC
    - lts.entry_pressure <= $pressure
    - lts.length >= 50 * lts.particle_diameter
    - lts.diameter >= 10 * lts.particle_diameter
  results: {bed_volume: cm3, co: "%", lts.exit_temperature: degC, lts.pressure_drop: mbar}
