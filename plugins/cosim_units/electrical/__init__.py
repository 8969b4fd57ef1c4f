"""The converter and the battery."""
