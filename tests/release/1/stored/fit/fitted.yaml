description: cell, with the fitted values.
time:
  stop: 2 s
units:
  cell: {type: polarization, xi1: -0.99866626387 V}
inputs:
  cell.temperature: {column: temperature, table: ../../warming.csv}
outputs:
  power: cell.power
