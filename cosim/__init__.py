"""cosim: co-simulation of fuel processors and fuel cells.

``__init__.pyi`` lists the public names. Each is imported on first use, which keeps the command line quick.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
