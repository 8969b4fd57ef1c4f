extends: reformer-tubular
description: The smallest reformer whose bed lies round a tube of flue gas, and so needs no refractory (Table 5.6).

units:
  reformer:
    chamber: annular
    flue_gap: null
    diameter: 1.2 cm
    bed_width: 6 mm
    length: 40 cm
    insulation: amorphous-silica
    insulation_thickness: 8 cm
    insulation_thickness_2: null

optimize:
  vary:
    reformer.length: {from: 1 cm, to: 300 cm, log: true}
    reformer.diameter: {from: 0.5 cm, to: 50 cm, log: true}
    reformer.bed_width: {from: 0.1 cm, to: 10 cm, log: true}
    reformer.particle_diameter: {from: 0.5 mm, to: 10 mm, log: true}
    reformer.insulation_thickness: {from: 0.1 cm, to: 30 cm}
    reformer.pressure: {from: 2.1 atm, to: 3 atm}
  subject_to:
    - hydrogen >= $power / 1 kW * 33 mol/h
    - reformer.catalyst_profile >= $coldest and reformer.catalyst_profile <= 800 degC
    - reformer.wall_profile <= 1000 degC
    - reformer.skin_profile <= 60 degC
    - reformer.entry_pressure == 3 atm
    - reformer.length >= 50 * reformer.particle_diameter
    - 2 * reformer.bed_width >= 10 * reformer.particle_diameter
