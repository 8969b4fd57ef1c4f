description: The flue gas is cooled as far as the network needs, and the cell pays what the turbine lacks (Table 2.6).
extends: efficiency
parameters: {reformer_temperature: 687 degC, water_ratio: 4.9}
pinch: {flexible: flue_cooler}
specifications:
  turbine_inlet: {from: 25 degC, to: 3200 degC, until: pinch.spare == 0}
