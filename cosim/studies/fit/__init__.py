"""Parameter estimation from measurements."""
