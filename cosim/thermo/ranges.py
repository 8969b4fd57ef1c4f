"""The ranges in which the properties hold. docs/physics.md gives their errors at the ends."""

GAS_TEMPERATURES = (200.0, 6000.0)  # K: those of the NASA polynomials
MAX_GAS_PRESSURE = 50e5  # Pa: at 25 degC, Cantera's real H2, N2, O2 and CH4 are then up to 9 % from an ideal gas
LIQUID_TEMPERATURES = (273.15, 450.0)  # K: from the freezing point of water to the end of the fit
TRANSPORT_TEMPERATURES = (250.0, 1800.0)  # K: the fitted viscosities stay within 5 % of Cantera's
