description: Crude ethanol, straight from the fermenter, with 20 moles of water to each.
extends: efficiency
parameters: {water_ratio: 20, extra_ethanol: 4 mol/h}
sweep:
  vary:
    reformer_temperature: {from: 350 degC, to: 900 degC, points: 56}
optimize:
  vary:
    reformer_temperature: {from: 350 degC, to: 900 degC}
