description: A recycle, a bed, a dead time, noise, a sampled controller, a sequence, a ramp and a limit.
time: {stop: 2 min, step: 1 s, output_interval: 5 s}
units:
  feed: {type: gas_source, molar_flow: {N2: 0.01, CO: 0.001, H2O: 0.002}, temperature: 450 K}
  mixer: {type: mixer, initial_temperature: 450 K}
  heater: {type: electric_heater, initial_temperature: 450 K}
  bed: {type: wgs, cells: 3, initial_temperature: 450 K}
  splitter: {type: splitter, fraction: 0.3}
  sensor: {type: sensor, unit: K, delay: 2.5 s, noise: 0.01 K}
  control: {type: pi_controller, gain: 2, integral_time: 20 s, minimum: 0, sample_period: 2 s}
  plan:
    type: sequencer
    phases:
      - {name: heat, set: {target: 480 K}, until: heater.fluid_temperature > 460 K, for: 7.3 s}
      - {name: hold, set: {target: 470 K}, for: 40 s}
      - {name: rest, set: {target: 440 K}}
connections:
  - feed.outlet -> mixer.inlet
  - mixer.outlet -> heater.inlet
  - heater.outlet -> bed.inlet
  - bed.outlet -> splitter.inlet
  - splitter.branch -> mixer.side_inlet
  - heater.fluid_temperature -> sensor.input
  - sensor.output -> control.measurement
  - plan.target -> control.setpoint
  - control.output -> heater.power
inputs:
  feed.molar_flow.N2: {ramps: [[30 s, 0.01], [90 s, 0.005]]}
summary:
  energy: {integral: heater.power}
limits:
  heater.fluid_temperature: {maximum: 462 K}
