extends: lts-design
description: The bed for 0.3 % CO as Table 6.4 prints it, with a feed that is colder than the thesis's own limit.

parameters: {outlet_co: 0.3 %, coldest: 0 degC}

units:
  feed: {temperature: 127.1 degC}
  lts: {diameter: 7.2 cm, length: 30 cm, extrapolate: true}

optimize:
  vary:
    lts.length: {from: 1 cm, to: 300 cm, log: true}
    lts.particle_diameter: {from: 0.5 mm, to: 10 mm, log: true}
    lts.pressure: {from: 0.7 atm, to: 1 atm}
