description: The water ratio at which reforming to equilibrium neither takes nor gives heat.
extends: equilibrium
parameters: {temperature: 700 K}
specifications:
  water_ratio: {from: 0, to: 500, until: reactor.duty == 0}
outputs:
  neutral_water_ratio: $water_ratio
sweep:
  vary:
    pressure: [1 atm, 2 atm, 5 atm]
    temperature: {from: 560 K, to: 760 K, points: 21}
  results: [neutral_water_ratio]
