description: >-
  Ranks the two schemes of Francesconi's Table 5.1 on a laboratory bed. The data are synthetic, from the first scheme
  with made-up constants.

parameters: {temperature: 600 degC, ethanol: 0.1 mol/h, water_ratio: 6}

time: {stop: 1 min}

units:
  feed: {type: gas_source, molar_flow: {}, temperature: $temperature, pressure: 1 atm}
  bed:
    type: reformer
    kinetics: francesconi
    thermal: isothermal
    temperature: $temperature
    pressure: 1 atm
    model: film
    cells: 12
    axial_mixing: none
    catalyst_mass: 0.2 g
    diameter: 6 mm
    particle_diameter: 0.4 mm
    <<: {k1: 1e5, k2: 1e6, k3: 1e6, k4: 1e4, E1: 80 kJ/mol, E2: 100 kJ/mol, E3: 110 kJ/mol, E4: 60 kJ/mol}

connections:
  - feed.outlet -> bed.inlet

inputs:
  feed.molar_flow.C2H5OH: {formula: $ethanol}
  feed.molar_flow.H2O: {formula: $water_ratio * $ethanol}

fit:
  data: reformer-synthetic.csv
  conditions: {temperature: temperature, ethanol flow: ethanol, water ratio: water_ratio}
  measured:
    C2H5OH: bed.outlet.mole_fraction.C2H5OH
    CH3CHO: bed.outlet.mole_fraction.CH3CHO
    CH4: bed.outlet.mole_fraction.CH4
    CO: bed.outlet.mole_fraction.CO
    CO2: bed.outlet.mole_fraction.CO2
  estimate:
    bed.k1: &constant {from: 1e2, to: 1e9, log: true}
    bed.k2: *constant
    bed.k3: *constant
    bed.k4: *constant
  rivals:
    decomposition: {set: {bed.kinetics: francesconi}}
    reforming: {set: {bed.kinetics: francesconi-b}}
