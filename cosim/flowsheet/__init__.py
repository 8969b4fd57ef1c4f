"""A plant as data: its variables, names, connections and execution order, and its equations as one DAE."""
