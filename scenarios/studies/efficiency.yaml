description: Francesconi's ideal 1 kW flowsheet, with its heat integrated as far as a pinch analysis allows.

parameters:
  reformer_temperature: 709 degC
  water_ratio: 4
  hts_inlet: 500 degC
  lts_inlet: 150 degC
  prox_inlet: 237 degC
  preheat: 500 degC
  pressure: 3 atm
  # As the thesis states them. Its printed efficiency of 38.3 % needs 75 %.
  compressor_efficiency: 70 %
  turbine_efficiency: 70 %
  power: 1 kW
  cell_temperature: 80 degC
  hydrogen_utilization: 0.8
  oxygen_utilization: 0.5
  oxygen_fraction: 21 %
  intake_pressure: 1 atm
  # The specifications find these three.
  ethanol: 7.3 mol/h
  extra_ethanol: 0.5 mol/h
  turbine_inlet: 350 degC

specifications:
  ethanol: {until: net_power == $power}
  # The flue gas must heat the reformer from 100 K above it, and then leave the network in need of no other heat.
  extra_ethanol:
    from: 0 mol/h
    until: flue_after_reformer >= $reformer_temperature + 100 K and pinch.margin >= 0
  turbine_inlet: {from: 100 degC, to: 1500 degC, until: turbine_power == compressor_power}

# The reformer has the flue gas to itself, and the cell's heat is too cold to use.
pinch: {approach: 10 K, exclude: [reformer, reformer_flue, cell, air_cooler]}

time: {stop: 1 s}
start: steady

units:
  # Fuel processor
  fresh_feed: {type: gas_source, molar_flow: {C2H5OH: $ethanol}, temperature: 25 degC, pressure: $pressure}
  condensate: &at_cell {type: gas_source, molar_flow: {}, temperature: $cell_temperature, pressure: $pressure}
  feed_mixer: {type: ideal_mixer}
  evaporator: {type: ideal_heater, temperature: $reformer_temperature}
  reformer: {type: equilibrium_reactor, ideal: true, temperature: $reformer_temperature, pressure: $pressure}
  hts_cooler: {type: ideal_heater, temperature: $hts_inlet}
  hts: &shift {type: equilibrium_reactor, ideal: true, reacting: [CO, H2O, CO2, H2], pressure: $pressure}
  lts_cooler: {type: ideal_heater, temperature: $lts_inlet}
  lts: *shift
  prox_heater: {type: ideal_heater, temperature: $prox_inlet}
  prox: {type: ideal_oxidizer, mode: preferential}
  knock_out: {type: ideal_separator, temperature: $cell_temperature}

  # The compressor's power is in proportion to its flow, so each user of air has a share of its own.
  prox_air: &air {type: gas_source, molar_flow: {}, temperature: 25 degC, pressure: $intake_pressure}
  cathode_air: *air
  burner_air: *air
  prox_compressor: &compressor {type: ideal_machine, efficiency: $compressor_efficiency, pressure: $pressure}
  cathode_compressor: *compressor
  burner_compressor: *compressor

  # Cell
  air_cooler: {type: ideal_heater, temperature: $cell_temperature}
  spray: *at_cell
  humidifier: {type: ideal_mixer}
  cell: {type: ideal_cell, temperature: $cell_temperature, hydrogen_utilization: $hydrogen_utilization}

  # Burner and turbine
  preheater: {type: ideal_heater, temperature: $preheat}
  burner_fuel: {type: gas_source, molar_flow: {C2H5OH: $extra_ethanol}, temperature: 25 degC, pressure: $pressure}
  fuel_heater: {type: ideal_heater, temperature: 300 degC}
  air_heater: {type: ideal_heater, temperature: 300 degC}
  burner_mixer: {type: ideal_mixer}
  burner: {type: ideal_oxidizer}
  reformer_flue: {type: ideal_heater}
  flue_cooler: {type: ideal_heater, temperature: $turbine_inlet}
  turbine: {type: ideal_machine, efficiency: $turbine_efficiency, pressure: 1 atm}

connections:
  - fresh_feed.outlet -> feed_mixer.inlet
  - condensate.outlet -> feed_mixer.side_inlet
  - feed_mixer.outlet -> evaporator.inlet
  - evaporator.outlet -> reformer.inlet
  - reformer.outlet -> hts_cooler.inlet
  - hts_cooler.outlet -> hts.inlet
  - hts.outlet -> lts_cooler.inlet
  - lts_cooler.outlet -> lts.inlet
  - lts.outlet -> prox_heater.inlet
  - prox_heater.outlet -> prox.inlet
  - prox.outlet -> knock_out.inlet
  - knock_out.outlet -> cell.anode_inlet

  - prox_air.outlet -> prox_compressor.inlet
  - prox_compressor.outlet -> prox.side_inlet
  - cathode_air.outlet -> cathode_compressor.inlet
  - cathode_compressor.outlet -> air_cooler.inlet
  - air_cooler.outlet -> humidifier.inlet
  - spray.outlet -> humidifier.side_inlet
  - humidifier.outlet -> cell.cathode_inlet
  - burner_air.outlet -> burner_compressor.inlet
  - burner_compressor.outlet -> air_heater.inlet
  - air_heater.outlet -> burner_mixer.side_inlet

  - cell.outlet -> preheater.inlet
  - preheater.outlet -> burner.inlet
  - burner_fuel.outlet -> fuel_heater.inlet
  - fuel_heater.outlet -> burner_mixer.inlet
  - burner_mixer.outlet -> burner.side_inlet
  - burner.outlet -> reformer_flue.inlet
  - reformer_flue.outlet -> flue_cooler.inlet
  - flue_cooler.outlet -> turbine.inlet

inputs:
  # What condenses, less what the humidifier takes, goes back to the feed in place of fresh water.
  condensate.molar_flow.H2O: {formula: "min(max(net_water + $water_ratio * $ethanol, 0), $water_ratio * $ethanol)"}
  fresh_feed.molar_flow.H2O: {formula: $water_ratio * $ethanol - condensate.molar_flow.H2O}

  prox_air.molar_flow.O2: {formula: 2 * lts.outlet.molar_flow.CO}
  prox_air.molar_flow.N2: {formula: 2 * lts.outlet.molar_flow.CO * (1 / $oxygen_fraction - 1)}
  cathode_air.molar_flow.O2: {formula: cathode_oxygen}
  cathode_air.molar_flow.N2: {formula: cathode_oxygen * (1 / $oxygen_fraction - 1)}
  burner_air.molar_flow.O2: {formula: burner_oxygen}
  burner_air.molar_flow.N2: {formula: burner_oxygen * (1 / $oxygen_fraction - 1)}

  # The air is brought to 80 % humidity.
  spray.molar_flow.H2O: {formula: cathode_oxygen / $oxygen_fraction / ($pressure / (0.8 * cell.saturation_pressure + 1e-9 Pa) - 1)}
  reformer_flue.heat: {formula: -reformer.duty}

outputs:
  efficiency_lhv: net_power / (1235 kJ/mol * all_ethanol)
  efficiency_hhv: net_power / (1366.8 kJ/mol * all_ethanol)
  processor_efficiency: >-
    (241.8 kJ/mol * knock_out.outlet.molar_flow.H2 + 802.3 kJ/mol * knock_out.outlet.molar_flow.CH4)
    / (1235 kJ/mol * all_ethanol + 241.8 kJ/mol * cell.outlet.molar_flow.H2 + 802.3 kJ/mol * cell.outlet.molar_flow.CH4)
  # Fans take a twenty-fifth of the heat that they reject.
  net_power: cell.power + turbine_power - compressor_power - pump_power - cold_utility / 25
  turbine_power: -turbine.power
  compressor_power: prox_compressor.power + cathode_compressor.power + burner_compressor.power
  pump_power: (18 mL/mol * fresh_feed.molar_flow.H2O + 59 mL/mol * all_ethanol) * ($pressure - 1 atm) / 0.75
  hot_utility: pinch.hot_utility
  cold_utility: pinch.cold_utility + cell.cooling
  all_ethanol: fresh_feed.molar_flow.C2H5OH + burner_fuel.molar_flow.C2H5OH
  flue_after_reformer: reformer_flue.exit_temperature
  net_water: knock_out.drain.molar_flow.H2O + cell.drain.molar_flow.H2O - spray.outlet.molar_flow.H2O - $water_ratio * $ethanol
  cathode_oxygen: $hydrogen_utilization * knock_out.outlet.molar_flow.H2 / 2 / $oxygen_utilization
  # Only what the cell's exhaust lacks.
  burner_oxygen: >-
    max(3 * (burner_fuel.molar_flow.C2H5OH + cell.outlet.molar_flow.C2H5OH) + 2 * cell.outlet.molar_flow.CH4
    + (cell.outlet.molar_flow.H2 + cell.outlet.molar_flow.CO) / 2 - cell.outlet.molar_flow.O2, 0)

sweep:
  vary:
    reformer_temperature: {from: 500 degC, to: 900 degC, points: 50}
    water_ratio: {from: 2, to: 10, points: 50}
  results: {efficiency_lhv: "%", processor_efficiency: "%", burner_fuel.molar_flow.C2H5OH: null, flue_after_reformer: null}

optimize:
  maximize: efficiency_lhv
  vary:
    reformer_temperature: {from: 500 degC, to: 900 degC}
    water_ratio: {from: 2, to: 10}
  results: {efficiency_lhv: "%", efficiency_hhv: "%", processor_efficiency: "%", burner_fuel.molar_flow.C2H5OH: null}
