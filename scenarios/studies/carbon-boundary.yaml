description: The least water that keeps graphite from forming at equilibrium.
extends: equilibrium
units:
  reactor: {solid_carbon: false}
specifications:
  water_ratio: {from: 0.01, to: 20, until: reactor.carbon_activity <= 1}
outputs:
  least_water_ratio: $water_ratio
sweep:
  vary:
    pressure: [1 atm, 2 atm, 5 atm]
    temperature: {from: 400 K, to: 1200 K, points: 33}
  results: [least_water_ratio]
