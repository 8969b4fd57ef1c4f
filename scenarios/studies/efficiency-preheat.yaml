description: The efficiency against the preheat of the cell's exhaust (Table 2.5).
extends: efficiency
sweep:
  vary:
    preheat: [80 degC, 200 degC, 300 degC, 400 degC, 500 degC, 600 degC, 700 degC]
  results: {efficiency_lhv: "%", burner_fuel.molar_flow.C2H5OH: null}
