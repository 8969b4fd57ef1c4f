"""Packed beds, microreactors, the equilibrium reactor and the steam-iron bed."""
