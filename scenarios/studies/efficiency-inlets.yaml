description: The efficiency at other inlet temperatures of the clean-up reactors, each at the thesis's optimum (Table 2.4).
extends: efficiency
sweep:
  vary: null
  cases:
    - {hts_inlet: 500 degC, prox_inlet: 237 degC, reformer_temperature: 709 degC, water_ratio: 4}
    - {hts_inlet: 500 degC, prox_inlet: 150 degC, reformer_temperature: 704 degC, water_ratio: 3.8}
    - {hts_inlet: 350 degC, prox_inlet: 237 degC, reformer_temperature: 709 degC, water_ratio: 3.6}
    - {hts_inlet: 350 degC, prox_inlet: 150 degC, reformer_temperature: 709 degC, water_ratio: 3.6}
    - {hts_inlet: 150 degC, prox_inlet: 150 degC, reformer_temperature: 714 degC, water_ratio: 3.3}
  results: {efficiency_lhv: "%", efficiency_hhv: "%"}
