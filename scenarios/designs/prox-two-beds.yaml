extends: prox-design
description: From 0.7 % CO one PrOx bed would overheat, so there are two, with a cooler between them (Table 6.19).

parameters: {inlet_co: 0.7 %}

units:
  prox: {cells: 100, length: 2.5 cm, diameter: 2.5 cm, pressure: 0.98 atm}
  cooler: {type: ideal_heater, temperature: 190 degC}
  second:
    type: prox
    model: film
    thermal: adiabatic
    axial_mixing: none
    cells: 100
    length: 3 cm
    diameter: 3 cm
    particle_diameter: 0.6 mm
    pressure: 0.96 atm
    initial_temperature: 175 degC

connections:
  - prox.outlet -> cooler.inlet
  - cooler.outlet -> second.inlet

outputs:
  bed_volume: prox.bed_volume + second.bed_volume
  co: second.outlet.mole_fraction.CO

optimize:
  vary:
    feed.temperature: &temperature {from: 175 degC, to: 250 degC}
    prox.length: &length {from: 1 cm, to: 300 cm, log: true}
    prox.diameter: &diameter {from: 1 cm, to: 50 cm, log: true}
    prox.particle_diameter: &pellets {from: 0.5 mm, to: 10 mm, log: true}
    prox.pressure: &pressure {from: 0.7 atm, to: 1 atm}
    cooler.temperature: *temperature
    second.length: *length
    second.diameter: *diameter
    second.particle_diameter: *pellets
    second.pressure: *pressure
  subject_to:
    - co <= 10 ppm
    - prox.catalyst_profile <= $hottest and second.catalyst_profile <= $hottest
    - prox.entry_pressure <= 1 atm and second.entry_pressure <= prox.pressure
    - prox.length >= 50 * prox.particle_diameter and second.length >= 50 * second.particle_diameter
    - prox.diameter >= 10 * prox.particle_diameter and second.diameter >= 10 * second.particle_diameter
  results: {bed_volume: cm3, co: ppm, prox.outlet.mole_fraction.CO: ppm, cooler.duty: W}
