"""Exports units and plants as FMUs and SSP archives."""
