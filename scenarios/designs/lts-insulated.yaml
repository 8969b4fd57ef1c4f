extends: lts-design
description: The smallest insulated shift vessel for 0.3 % CO. The heat that it loses helps the equilibrium (Table 6.11).

parameters: {outlet_co: 0.3 %, skin: 60 degC}

units:
  lts:
    thermal: wall
    cells: 100
    length: 30 cm
    wall_correlation: leva-cooling
    commercial_tube: true
    insulation: calcium-silicate
    insulation_thickness: 2 cm
    ambient_temperature: 20 degC

outputs:
  vessel_volume: lts.vessel_volume

optimize:
  minimize: vessel_volume
  vary:
    lts.length: {from: 1 cm, to: 300 cm, log: true}
    lts.diameter: {from: 1 cm, to: 50 cm, log: true}
    lts.particle_diameter: {from: 0.5 mm, to: 10 mm, log: true}
    lts.insulation_thickness: {from: 0.001 cm, to: 10 cm}
    feed.temperature: {from: 140 degC, to: 300 degC}
    lts.pressure: {from: 0.7 atm, to: 1 atm}
  subject_to:
    - co <= $outlet_co
    - feed.temperature >= $coldest
    - lts.catalyst_profile >= $coldest
    - lts.catalyst_profile <= 250 degC
    - lts.skin_profile <= $skin
    - lts.entry_pressure <= $pressure
    - lts.length >= 50 * lts.particle_diameter
    - lts.diameter >= 10 * lts.particle_diameter
  results: {vessel_volume: cm3, bed_volume: cm3, co: "%", lts.heat_loss: W, lts.pressure_drop: mbar}
