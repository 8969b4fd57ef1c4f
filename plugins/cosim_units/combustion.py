"""Complete combustion."""

from collections.abc import Collection, Mapping

from cosim import Equations, Expression, Reaction
from cosim.thermo import gas

PRODUCTS = {"C": "CO2", "H": "H2O", "N": "N2", "S": "SO2"}  # what each element burns to
MIN_FLOW = 1e-12  # mol/s; less unburnt fuel gives no warning


def _products(name: str) -> dict[str, float] | None:
    """Returns the moles of each product for a mole of a species, or None if it does not burn."""
    atoms = gas(name).atoms
    if not atoms.keys() <= {*PRODUCTS, "O"} or _oxygen_demand(atoms) <= 0:
        return None
    in_product = {"H": 2, "N": 2}
    return {PRODUCTS[element]: count / in_product.get(element, 1) for element, count in atoms.items() if element != "O"}


def _oxygen_demand(atoms: Mapping[str, float]) -> float:
    return atoms.get("C", 0) + atoms.get("H", 0) / 4 + atoms.get("S", 0) - atoms.get("O", 0) / 2


def combustion(species: Collection[str]) -> dict[str, Reaction]:
    """Returns the combustion reaction of each of these species whose products are also among them."""
    reactions = {}
    for name in species:
        if (products := _products(name)) and all(product in species for product in products):
            right = " + ".join(f"{count:g} {product}" for product, count in products.items())
            reactions[name] = Reaction(f"{name} + {_oxygen_demand(gas(name).atoms):g} O2 = {right}")
    return reactions


def warn_of_unburnt(model: Equations, flows: Mapping[str, Expression]) -> None:
    """Warns while a fuel is fed that ``combustion`` has no reaction for, and that therefore passes through."""
    burning = combustion(model.species)
    for name in model.species:
        if name not in burning and _oxygen_demand(gas(name).atoms) > 0:
            lacking = [product for product in _products(name) or () if product not in model.species]
            cure = f"add {' and '.join(lacking)} to the scenario's 'species'" if lacking else "its products are unknown"
            model.warn(flows[name] > MIN_FLOW, f"{name} passes through unburnt; {cure}")
