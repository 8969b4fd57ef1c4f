description: The plugin's units heat ammonia, and a built-in bed cracks it by the plugin's rate law.
parameters: {target: 180 degC}
species: [ammonia]
time: {stop: 1 min, step: 0.5 s, output_interval: 5 s}
master: {scheme: backwards}
units:
  feed: {type: gas_source, molar_flow: {NH3: 18 mol/h, N2: 18 mol/h}, temperature: 25 degC, pressure: 2 bar}
  pipe: {type: hot_pipe, heat_capacity: 0.02 kJ/K}
  thermostat: {type: thermostat, setpoint: $target, gain: 0.8 W/K}
  bed: {type: reformer, kinetics: cracking, thermal: isothermal, cells: 3, rate_constant: 0.4}
connections:
  - feed.outlet -> pipe.inlet
  - pipe.outlet -> bed.inlet
  - pipe.felt -> thermostat.reading
  - thermostat.power -> pipe.power
inputs:
  feed.molar_flow.N2: {ramps: [[10 s, 18 mol/h], [50 s, 36 mol/h]]}
outputs:
  hydrogen: bed.outlet.molar_flow.H2
  margin: max($target - pipe.tip, 1 K) if thermostat.power > 0 W else abs(-1 K)
record: [hydrogen, margin, pipe.tip, pipe.felt, pipe.outlet.temperature, bed.outlet.mole_fraction.NH3, thermostat.*]
summary:
  heat: {integral: thermostat.power, unit: kJ}
  hottest: {maximum: pipe.tip, unit: degC}
  last_hydrogen: {final: hydrogen, unit: mol/h}
limits:
  pipe.tip: {maximum: 100 degC}
plots:
  Temperatures: {variables: [pipe.tip, pipe.felt], unit: degC}
