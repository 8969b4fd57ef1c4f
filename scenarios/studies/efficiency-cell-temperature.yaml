description: The cell temperature at which the plant needs no water; its sweep shows the others.
extends: efficiency
specifications:
  cell_temperature: {from: 40 degC, to: 90 degC, until: net_water == 0}
sweep:
  vary:
    cell_temperature: {from: 50 degC, to: 90 degC, points: 21}
  results: {efficiency_lhv: "%", net_water: null}
