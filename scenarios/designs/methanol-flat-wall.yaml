extends: methanol-microreactor
description: The share of platinum in each of eight zones that makes the steel's temperature flattest.

parameters: {temperature: 553 K, type: methanol_microreactor}

units:
  reactor: {zones: 8, cells: 80, platinum_1: 0.1}

optimize:
  minimize: reactor.temperature_spread
  vary:
    reactor.platinum_1: &share {from: 0.001, to: 1, log: true}
    reactor.platinum_2: *share
    reactor.platinum_3: *share
    reactor.platinum_4: *share
    reactor.platinum_5: *share
    reactor.platinum_6: *share
    reactor.platinum_7: *share
    reactor.platinum_8: *share
  subject_to: [reactor.burner_conversion >= 99 %]
  results: {conversion: "%", hottest_steel: K, reactor.burner_conversion: "%"}
