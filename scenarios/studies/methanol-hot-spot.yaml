description: >-
  The reforming channel alone, with a hot spot imposed at its inlet, middle or outlet. Lagos's profiles are lost, so these
  are ours; as his, they have one mean.

parameters: {temperature: 476 K}

units:
  feed:
    type: gas_source
    molar_flow: {CH3OH: 1e-6, H2O: 1e-6, N2: 2.043e-6}
    temperature: $temperature
    pressure: 0.96 bar
  reactor:
    type: methanol_microreactor_3d
    properties: lagos
    thermal: profile
    temperature: $temperature
    zones: 5

connections:
  - feed.outlet -> reactor.inlet

outputs:
  conversion: reactor.conversion
  mean_wall: reactor.wall_temperature

sweep:
  cases:
    - {reactor.rise_1: 26 K, reactor.rise_3: 0 K, reactor.rise_5: 0 K, temperature: 476 K}
    - {reactor.rise_1: 0 K, reactor.rise_3: 26 K, reactor.rise_5: 0 K, temperature: 476 K}
    - {reactor.rise_1: 0 K, reactor.rise_3: 0 K, reactor.rise_5: 26 K, temperature: 476 K}
    - {reactor.rise_1: 0 K, reactor.rise_3: 0 K, reactor.rise_5: 0 K, temperature: 481.2 K}
  results: {conversion: "%", mean_wall: K}
