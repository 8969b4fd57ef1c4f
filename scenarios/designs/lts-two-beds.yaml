extends: lts-design
description: Two adiabatic shift beds with a cooler between them reach the 0.3 % CO that one cannot.

parameters: {outlet_co: 0.3 %}

units:
  lts: {cells: 100, pressure: 0.98 atm}
  cooler: {type: ideal_heater, temperature: 180 degC}
  second:
    type: wgs
    model: pellet
    pellet_points: 3
    pellet_conductivity: 0.04184 W/(m K)
    thermal: adiabatic
    axial_mixing: none
    cells: 100
    length: 10 cm
    diameter: 8 cm
    particle_diameter: 1 mm
    pressure: 0.95 atm
    initial_temperature: 150 degC

connections:
  - lts.outlet -> cooler.inlet
  - cooler.outlet -> second.inlet

outputs:
  bed_volume: lts.bed_volume + second.bed_volume
  co: second.outlet.mole_fraction.CO

optimize:
  vary:
    feed.temperature: {from: 150 degC, to: 250 degC}
    lts.length: &length {from: 1 cm, to: 300 cm, log: true}
    lts.diameter: &diameter {from: 1 cm, to: 50 cm, log: true}
    lts.particle_diameter: &pellets {from: 0.5 mm, to: 10 mm, log: true}
    lts.pressure: &pressure {from: 0.7 atm, to: 1 atm}
    cooler.temperature: {from: 150 degC, to: 250 degC}
    second.length: *length
    second.diameter: *diameter
    second.particle_diameter: *pellets
    second.pressure: *pressure
  subject_to:
    - co <= $outlet_co
    - lts.catalyst_profile <= 250 degC and second.catalyst_profile <= 250 degC
    - lts.entry_pressure <= $pressure and second.entry_pressure <= lts.pressure
    - lts.length >= 50 * lts.particle_diameter and second.length >= 50 * second.particle_diameter
    - lts.diameter >= 10 * lts.particle_diameter and second.diameter >= 10 * second.particle_diameter
  results: {bed_volume: cm3, co: "%", lts.outlet.mole_fraction.CO: "%", cooler.duty: W}
