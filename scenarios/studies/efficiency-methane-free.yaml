description: A catalyst that makes no methane turns all ethanol into CO and hydrogen, and then only shifts (scheme B).
extends: efficiency
parameters: {reformer_temperature: 308 degC, water_ratio: 3.2}
units:
  reformer: {reacting: [CO, H2O, CO2, H2], consumed: [C2H5OH]}
sweep:
  vary:
    reformer_temperature: {from: 250 degC, to: 700 degC, points: 25}
    water_ratio: {from: 2.5, to: 8, points: 25}
optimize:
  vary:
    reformer_temperature: {from: 250 degC, to: 700 degC}
    water_ratio: {from: 2.5, to: 8}
