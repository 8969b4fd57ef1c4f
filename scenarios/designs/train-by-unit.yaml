extends: train
description: The same train, with each vessel designed for a target of its own (Table 6.22).

# With these, and with the pressures between the vessels fixed, no vessel's design affects another's.
parameters: {hts_target: 7 %, lts_target: 0.6 %}

units:
  hts: {pressure: 2.76 atm}
  lts: {pressure: 2.65 atm}

optimize:
  vary:
    feed.temperature: {from: 300 degC, to: 550 degC}
    hts.length: &length {from: 1 cm, to: 300 cm, log: true}
    hts.diameter: &diameter {from: 1 cm, to: 50 cm, log: true}
    hts.particle_diameter: &pellets {from: 0.5 mm, to: 10 mm, log: true}
    hts.insulation_thickness: &insulation {from: 0.1 cm, to: 10 cm}
    first_cooler.temperature: {from: 150 degC, to: 250 degC}
    lts.length: *length
    lts.diameter: *diameter
    lts.particle_diameter: *pellets
    lts.insulation_thickness: *insulation
    second_cooler.temperature: {from: 175 degC, to: 250 degC}
    prox.length: *length
    prox.diameter: *diameter
    prox.particle_diameter: *pellets
    prox.insulation_thickness: *insulation
    prox.pressure: {from: 1 atm, to: 3 atm}
