description: Lagos's pair of microchannels in three dimensions, from the moment that both gases arrive.

parameters:
  temperature: 473 K  # of the feeds and of the oven; his other run is at 553 K
  flow: 10 mL/min
  pressure: 0.96 bar
  type: methanol_microreactor_3d  # or methanol_microreactor, in plug flow

time: {stop: 30 s, step: 1 s}

units:
  feed: {type: gas_source, molar_flow: {}, temperature: $temperature, pressure: $pressure}
  fuel: {type: gas_source, molar_flow: {}, temperature: $temperature, pressure: $pressure}
  reactor:
    type: $type
    properties: lagos
    pressure: $pressure
    ambient_temperature: $temperature
    initial_temperature: $temperature

connections:
  - feed.outlet -> reactor.inlet
  - fuel.outlet -> reactor.burner_inlet

inputs:  # 6 mol/m3 of methanol, of water and of hydrogen, and 3 of oxygen; the rest is nitrogen
  feed.molar_flow.CH3OH: {formula: $flow * 6 mol/m3}
  feed.molar_flow.H2O: {formula: $flow * 6 mol/m3}
  feed.molar_flow.N2: {formula: $flow * ($pressure / (8.314463 J/mol/K * $temperature) - 12 mol/m3)}
  fuel.molar_flow.H2: {formula: $flow * 6 mol/m3}
  fuel.molar_flow.O2: {formula: $flow * 3 mol/m3}
  fuel.molar_flow.N2: {formula: $flow * ($pressure / (8.314463 J/mol/K * $temperature) - 9 mol/m3)}

outputs:
  conversion: reactor.conversion
  hottest_steel: reactor.peak_temperature
  mean_gas: reactor.mean_temperature

sweep:
  vary:
    temperature: [473 K, 553 K]
