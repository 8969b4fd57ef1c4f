extends: lts-design
description: How much larger the bed must be for catalyst that has lost activity (Table 6.7).

sweep:
  each: optimum
  vary:
    lts.activity: [1, 0.9, 0.7, 0.5]
  results: {bed_volume: cm3, feed.temperature: degC}
