extends: methanol-microreactor
description: At 553 K, with platinum only from mid-length, which moves the hot spot to the middle.

parameters: {temperature: 553 K}

units:
  reactor: {zones: 2, platinum_1: 0}

sweep:
  vary:
    reactor.platinum_1: [0, 1]
