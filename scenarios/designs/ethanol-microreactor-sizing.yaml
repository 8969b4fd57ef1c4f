extends: ethanol-microreactor
description: The length that converts 99 % of twenty times that feed, for each width. The flue gas is corrected.

parameters: {flue_temperature: 1250 degC, feed_flow: 9100 mol/h, flue_flow: 15450 mol/h, water_ratio: 9}

units:
  feed: {temperature: 700 degC, pressure: 2.5 bar}
  flue: {pressure: 2.5 bar}
  reactor: {pressure: 2.5 bar}

inputs:
  flue.molar_flow.CO2: {formula: $flue_flow * 15.49 %}
  flue.molar_flow.H2O: {formula: $flue_flow * 12.68 %}
  flue.molar_flow.O2: {formula: $flue_flow * 7.30 %}
  flue.molar_flow.N2: {formula: $flue_flow * 64.53 %}

specifications:
  reactor.length: {until: conversion == 99 %, from: 2 mm, to: 1 m}

sweep:
  vary:
    channel_width: [200 µm, 500 µm, 1000 µm, 1500 µm, 2000 µm]
    flow_direction: [co-current, counter-current]
  results: {reactor.length: mm, hydrogen_yield: null, duty: kW, reactor.pressure_drop: bar}
