description: The four built-in units that were plain Python in release 1
time: {stop: 20 s, step: 1 s}
units:
  plan:
    type: sequencer
    phases:
      - {name: wait, set: {level: 0}, for: 3 s}
      - {name: go, set: {level: 2}}
  limiter: {type: rate_limiter}
  probe: {type: sensor, lag: 4 s}
  controller: {type: pi_controller}
connections:
  - plan.level -> limiter.input
  - limiter.output -> probe.input
  - probe.output -> controller.measurement
