"""Runs a cosim unit. The host's Python needs cosim, and the package that holds the unit."""

import ctypes

from cosim.fmi import python_slave

# pythonfmu runs this file for each instance, and then releases these globals once too often, which would crash the
# host.
ctypes.pythonapi.Py_IncRef(ctypes.py_object(globals()))


class Slave(python_slave.UnitSlave):
    pass
