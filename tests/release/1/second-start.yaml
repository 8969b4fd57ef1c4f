description: The bundled plant is stopped and started again. At 25 min it raises steam for the second time.
extends: cold-start
time: {stop: 30 min, step: 1 s, output_interval: 250 s}
inputs:
  run_switch.input: {steps: [[0 s, 1], [15 min, 0], [22 min, 1]]}
record: [net_power, sequencer.phase, battery.state_of_charge, reformer.mean_temperature, stack.temperature]
