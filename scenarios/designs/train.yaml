description: The smallest train of two shift vessels and a PrOx vessel for 10 kW, designed as a whole (Table 6.23).

time: {stop: 20 h, step: 20 s, output_interval: 2 min}

units:
  feed:  # ten times Table 6.21
    type: gas_source
    molar_flow: {H2: 305.3 mol/h, H2O: 176.1 mol/h, CH4: 16.1 mol/h, CO: 70.6 mol/h, CO2: 60.1 mol/h}
    temperature: 400 degC
    pressure: 3 atm
  hts:
    <<: &vessel
      thermal: wall
      axial_mixing: none
      wall_correlation: leva-cooling
      commercial_tube: true
      insulation: calcium-silicate
      ambient_temperature: 20 degC
      initial_temperature: 180 degC
      pellet_conductivity: 0.04184 W/(m K)
      pellet_points: 3
      diameter: 8 cm
      particle_diameter: 1 mm
    type: wgs
    kinetics: keiski
    model: pellet
    cells: 30
    length: 10 cm
    insulation_thickness: 5 cm
    pressure: 2.9 atm
  first_cooler: {type: ideal_heater, temperature: 160 degC}
  lts:
    <<: *vessel
    type: wgs
    extrapolate: true  # measured at 1 atm
    model: pellet
    cells: 80
    length: 25 cm
    insulation_thickness: 3 cm
    pressure: 2.7 atm
  second_cooler: {type: ideal_heater, temperature: 180 degC}
  oxygen: {type: gas_source, molar_flow: {}, temperature: 180 degC}
  mixer: {type: ideal_mixer}
  prox:
    <<: *vessel
    type: prox
    extrapolate: true  # up to 300 degC, as in Table 6.19
    model: film
    cooling_coefficient: 0
    cells: 80
    length: 5 cm
    insulation_thickness: 3 cm
    pressure: 1.2 atm

connections:
  - feed.outlet -> hts.inlet
  - hts.outlet -> first_cooler.inlet
  - first_cooler.outlet -> lts.inlet
  - lts.outlet -> second_cooler.inlet
  - second_cooler.outlet -> mixer.inlet
  - oxygen.outlet -> mixer.side_inlet
  - mixer.outlet -> prox.inlet
  - second_cooler.temperature -> oxygen.temperature

inputs:
  oxygen.molar_flow.O2: {formula: 2 * lts.outlet.molar_flow.CO}

outputs:
  volume: hts.vessel_volume + lts.vessel_volume + prox.vessel_volume
  hts_co: hts.outlet.mole_fraction.CO
  lts_co: lts.outlet.mole_fraction.CO
  co: prox.outlet.mole_fraction.CO

parameters:  # the CO that each shift vessel may leave: any
  hts_target: 100 %
  lts_target: 100 %

optimize:
  minimize: volume
  vary:
    feed.temperature: {from: 300 degC, to: 550 degC}
    hts.length: &length {from: 1 cm, to: 300 cm, log: true}
    hts.diameter: &diameter {from: 1 cm, to: 50 cm, log: true}
    hts.particle_diameter: &pellets {from: 0.5 mm, to: 10 mm, log: true}
    hts.insulation_thickness: &insulation {from: 0.1 cm, to: 10 cm}
    hts.pressure: &pressure {from: 1 atm, to: 3 atm}
    first_cooler.temperature: {from: 150 degC, to: 250 degC}
    lts.length: *length
    lts.diameter: *diameter
    lts.particle_diameter: *pellets
    lts.insulation_thickness: *insulation
    lts.pressure: *pressure
    second_cooler.temperature: {from: 175 degC, to: 250 degC}
    prox.length: *length
    prox.diameter: *diameter
    prox.particle_diameter: *pellets
    prox.insulation_thickness: *insulation
    prox.pressure: *pressure
  subject_to:
    - co <= 10 ppm
    - hts_co <= $hts_target and lts_co <= $lts_target
    - hts.catalyst_profile <= 550 degC and lts.catalyst_profile <= 250 degC and prox.catalyst_profile <= 300 degC
    - hts.skin_profile <= 60 degC and lts.skin_profile <= 60 degC and prox.skin_profile <= 60 degC
    # The gas may be throttled between the vessels. The PrOx needs that: at 3 atm the reverse shift is too fast.
    - hts.entry_pressure <= 3 atm and lts.entry_pressure <= hts.pressure and prox.entry_pressure <= lts.pressure
    - hts.pressure >= 0.7 * hts.entry_pressure
    - lts.pressure >= 0.7 * lts.entry_pressure
    - prox.pressure >= 0.7 * prox.entry_pressure
    - hts.length >= 50 * hts.particle_diameter and hts.diameter >= 10 * hts.particle_diameter
    - lts.length >= 50 * lts.particle_diameter and lts.diameter >= 10 * lts.particle_diameter
    - prox.length >= 50 * prox.particle_diameter and prox.diameter >= 10 * prox.particle_diameter
  results:
    {volume: cm3, hts.vessel_volume: cm3, lts.vessel_volume: cm3, prox.vessel_volume: cm3, hts_co: "%", lts_co: "%", co: ppm}
