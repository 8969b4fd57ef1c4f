"""The packed bed."""
