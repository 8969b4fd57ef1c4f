description: >-
  The smallest reformer whose tube stands in a lined chamber of flue gas (Table 5.3). The thesis withholds its rate
  constants, so these are López's, and the sizes are not comparable.

parameters:
  power: 1 kW
  coldest: 550 degC

time: {stop: 20 h, step: 20 s, output_interval: 2 min}

units:
  feed: {type: gas_source, molar_flow: {}, temperature: 700 degC, pressure: 3 atm}
  flue: {type: gas_source, molar_flow: {}, temperature: 1035 degC, pressure: 1 atm}
  reformer:
    type: reformer
    model: pellet
    pellet_points: 6
    axial_mixing: none
    cells: 40
    wall_correlation: de-wash-froment
    commercial_tube: true
    chamber: tubular
    steel_emissivity: 0.8
    insulation: [refractory, amorphous-silica]
    length: 20 cm
    diameter: 2 cm
    particle_diameter: 1 mm
    flue_gap: 6 mm
    insulation_thickness: 3 cm
    insulation_thickness_2: 8 cm
    pressure: 2.9 atm
    initial_temperature: 600 degC
    ambient_temperature: 20 degC

connections:
  - feed.outlet -> reformer.inlet
  - flue.outlet -> reformer.flue_inlet

inputs:  # Table 5.2
  feed.molar_flow.C2H5OH: {formula: $power / 1 kW * 10 mol/h}
  feed.molar_flow.H2O: {formula: $power / 1 kW * 40 mol/h}
  flue.molar_flow.H2O: {formula: $power / 1 kW * 234.2 mol/h * 22.4 %}
  flue.molar_flow.CO2: {formula: $power / 1 kW * 234.2 mol/h * 8.8 %}
  flue.molar_flow.O2: {formula: $power / 1 kW * 234.2 mol/h * 4.0 %}
  flue.molar_flow.N2: {formula: $power / 1 kW * 234.2 mol/h * 64.8 %}

outputs:
  volume: reformer.volume
  hydrogen: reformer.outlet.molar_flow.H2

optimize:
  minimize: volume
  vary:
    reformer.length: {from: 1 cm, to: 300 cm, log: true}
    reformer.diameter: {from: 1 cm, to: 50 cm, log: true}
    reformer.particle_diameter: {from: 0.5 mm, to: 10 mm, log: true}
    reformer.flue_gap: {from: 5 mm, to: 50 mm, log: true}
    reformer.insulation_thickness: {from: 0.1 cm, to: 30 cm}
    reformer.insulation_thickness_2: {from: 0.1 cm, to: 30 cm}
    reformer.pressure: {from: 2.1 atm, to: 3 atm}
  subject_to:
    - hydrogen >= $power / 1 kW * 33 mol/h
    - reformer.catalyst_profile >= $coldest and reformer.catalyst_profile <= 800 degC
    - reformer.wall_profile <= 1000 degC
    - reformer.insulation_profile <= 1200 degC and reformer.insulation_profile_2 <= 982 degC
    - reformer.skin_profile <= 60 degC
    - reformer.entry_pressure == 3 atm  # a lower one would give more hydrogen
    - reformer.length >= 50 * reformer.particle_diameter
    - reformer.diameter >= 10 * reformer.particle_diameter
  results: {volume: cm3, reformer.mass: kg, hydrogen: mol/h, reformer.duty: W, reformer.heat_loss: W}
