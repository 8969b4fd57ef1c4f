description: Barroso's microreactor, over the channels' width, the flue gas's temperature and its direction.

parameters:
  channel_width: 1 mm
  flue_temperature: 800 degC
  flow_direction: co-current
  properties: cantera
  # A normal cubic metre is 44.615 mol.
  feed_flow: 456.86 mol/h
  flue_flow: 647.36 mol/h
  water_ratio: 6

time: {stop: 1 h, step: 5 s}

units:
  feed: {type: gas_source, molar_flow: {}, temperature: 600 degC, pressure: 1 bar}
  flue: {type: gas_source, molar_flow: {}, temperature: $flue_temperature, pressure: 1 bar}
  reactor:
    type: ethanol_microreactor
    channel_width: $channel_width
    flow_direction: $flow_direction
    properties: $properties
    pressure: 1 bar
    initial_temperature: 600 degC

connections:
  - feed.outlet -> reactor.inlet
  - flue.outlet -> reactor.flue_inlet

inputs:
  feed.molar_flow.C2H5OH: {formula: $feed_flow / (1 + $water_ratio)}
  feed.molar_flow.H2O: {formula: $feed_flow * $water_ratio / (1 + $water_ratio)}
  flue.molar_flow.CO2: {formula: $flue_flow * 10.43 %}
  flue.molar_flow.H2O: {formula: $flue_flow * 15.78 %}
  flue.molar_flow.O2: {formula: $flue_flow * 3.05 %}
  flue.molar_flow.N2: {formula: $flue_flow * 70.74 %}

outputs:
  conversion: reactor.conversion
  hydrogen_yield: reactor.hydrogen_yield
  duty: reactor.duty

sweep:
  vary:
    channel_width: [200 µm, 500 µm, 1000 µm, 1500 µm, 2000 µm]
    flue_temperature: [800 degC, 900 degC, 1000 degC]
    flow_direction: [co-current, counter-current]
  results:
    conversion: "%"
    hydrogen_yield:
    duty: W
    reactor.carbon_yield.CH4: "%"
    reactor.carbon_yield.CO: "%"
    reactor.carbon_yield.CO2: "%"
    reactor.selectivity.H2: "%"
    reactor.selectivity.CH4: "%"
    reactor.selectivity.CO: "%"
    reactor.selectivity.CO2: "%"
