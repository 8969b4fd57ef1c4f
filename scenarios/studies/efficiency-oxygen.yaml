description: Pure oxygen arrives under pressure, so there is no compressor and no turbine.
extends: efficiency-no-turbine
parameters: {reformer_temperature: 763 degC, water_ratio: 4.3, oxygen_fraction: 100 %, intake_pressure: $pressure}
# With more methane than this, the undiluted flame is hotter than the model allows.
sweep:
  vary:
    reformer_temperature: {from: 680 degC, to: 900 degC, points: 23}
    water_ratio: {from: 3, to: 8, points: 21}
optimize:
  vary:
    reformer_temperature: {from: 680 degC, to: 900 degC}
    water_ratio: {from: 3, to: 8}
