description: The flue gas does no work, and the cell drives the compressor (Table 2.6).
extends: efficiency-partial-turbine
parameters: {reformer_temperature: 679 degC, water_ratio: 5.5}
units:
  turbine: {type: ideal_heater, temperature: $turbine_inlet}  # a plain pipe
outputs:
  turbine_power: 0 * compressor_power
