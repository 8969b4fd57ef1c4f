extends: lts-insulated
description: The smallest insulated shift vessel from 1 to 50 kW (Table 6.11), with Ergun's pressure drop.

units:
  lts: {extrapolate: true}  # the largest beds lose 30 % of their 1 atm

outputs:
  volume_per_power: vessel_volume / $power

sweep:
  each: optimum
  vary:
    power: [1 kW, 3 kW, 10 kW, 25 kW, 50 kW]
  results: {vessel_volume: L, volume_per_power: L/kW, lts.length: cm, lts.diameter: cm, lts.pressure_drop: mbar}
