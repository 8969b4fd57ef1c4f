description: A stack's polarisation curve, with a study of each kind.
time: {stop: 2 s}
units:
  cell: {type: polarization}
inputs:
  cell.temperature: {table: warming.csv, column: temperature}
outputs:
  power: cell.power
sweep:
  vary:
    cell.current: {from: 2 A, to: 24 A, points: 12}
  results: [power, cell.voltage]
optimize:
  maximize: power
  vary:
    cell.current: {from: 1 A, to: 40 A}
  subject_to: [cell.voltage >= 22 V]
fit:
  data: curve.csv
  conditions: {current: cell.current}
  measured: {voltage: cell.voltage}
  estimate:
    cell.xi1: {from: -1.2 V, to: -0.85 V}
