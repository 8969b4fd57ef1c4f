"""Water in a Nafion membrane (Francesconi, eqs. 3.24 to 3.28)."""

import casadi

from cosim import Expression

ACID_GROUPS = 2000.0 / 1.1  # mol/m3: dry density over equivalent weight


def equilibrium_water_content(activity: Expression) -> Expression:
    """Returns the water content, in molecules for each acid group, at equilibrium with this water activity.

    An activity above 1 stands for liquid water, and counts up to 3.
    """
    vapour = casadi.fmin(activity, 1)
    from_liquid = 1.4 * (casadi.fmin(casadi.fmax(activity, 1), 3) - 1)
    return 0.043 + 17.81 * vapour - 39.85 * vapour**2 + 36 * vapour**3 + from_liquid


def drag_coefficient(water_content: Expression) -> Expression:
    """Returns the electro-osmotic drag: the water molecules that each proton takes along."""
    return 0.0029 * water_content**2 + 0.05 * water_content


def water_diffusivity(water_content: Expression, temperature: Expression) -> Expression:
    """Returns the diffusivity of water in the membrane, in m2/s.

    The published line jumps at a water content of 4.5; it is bridged here between 4.4 and 4.5.
    """
    at_30_celsius = casadi.pw_lin(
        casadi.SX(water_content), casadi.DM([1, 2, 3, 4.4, 4.5, 5]), casadi.DM([1, 1, 3, 3 - 1.67 * 1.4, 1.25, 1.25])
    )
    return 1e-10 * at_30_celsius * casadi.exp(2416 * (1 / 303 - 1 / temperature))
