description: The efficiency against the hydrogen that the cell uses. What it leaves heats the plant.
extends: efficiency
sweep:
  vary:
    hydrogen_utilization: {from: 60 %, to: 98 %, points: 39}
  results: {efficiency_lhv: "%", burner_fuel.molar_flow.C2H5OH: null}
