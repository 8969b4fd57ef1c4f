description: The optimum of cell.
time:
  stop: 2 s
units:
  cell: {type: polarization, current: 26.1427047722 A}
inputs:
  cell.temperature: {column: temperature, table: ../../warming.csv}
outputs:
  power: cell.power
