"""The ``cosim`` command line."""
