"""The co-simulation master, which steps the units of a plant together and exchanges values between them."""
