"""The studies of a scenario: runs in time, steady states, sweeps, optimisations, fits and linear models."""
