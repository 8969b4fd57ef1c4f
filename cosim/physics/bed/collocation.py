"""Orthogonal collocation in a sphere."""

import functools

import numpy as np


@functools.cache
def sphere(points: int) -> tuple[np.ndarray, np.ndarray]:
    """Returns the quadrature weights of a sphere's mean, and the Green's matrix from sources to excess over the
    surface.

    Both are for a radius and a diffusivity of one. Profiles are polynomials in u, the radius squared, on which the
    Laplacian is 4 u d2/du2 + 6 d/du. The points are Gauss's for the weight u^(1/2).
    """
    roots, weights = np.polynomial.legendre.leggauss(2 * points + 1)
    u, weights = roots[points + 1 :] ** 2, weights[points + 1 :]
    basis = [np.polynomial.Legendre.basis(n, domain=[0, 1]) - 1 for n in range(1, points + 1)]  # zero at the surface
    values = np.array([each(u) for each in basis]).T
    laplacians = np.array([4 * u * each.deriv(2)(u) + 6 * each.deriv()(u) for each in basis]).T
    return 3 * weights * u, -values @ np.linalg.inv(laplacians)
