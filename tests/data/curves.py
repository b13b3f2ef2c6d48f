"""Writes curves.json: points on PSP, X-spline, UBP and GUBP curves, for tests/suite/splines.rs.

The evaluators follow the papers directly, in floating point, and share no code with the library.

    python3 -B curves.py > curves.json
"""

import json
from functools import reduce
from itertools import accumulate, pairwise
from operator import add

from exact import step

POINTS = [[0, 0], [3, 0], [4, 2], [2, 1.5], [1, 4], [-1, 2]]
ROWS = 12


def total(terms):
    """Adds from left to right. `sum` gives other last digits from Python 3.12 on."""
    return reduce(add, terms, 0)


def mix(weights, points):
    return [
        total(w * p[axis] for w, p in zip(weights, points, strict=True))
        for axis in range(len(points[0]))
    ]


def psp(points, weights, degree, radius, closed, t):
    """Li and Tian (2011), eqs. 17 and 20. The end intervals of an open curve are unbounded."""
    knots = [0, *accumulate(weights)]

    def rise(x):
        return float(step(degree, max(-degree, min(degree, degree * x / radius))))

    if closed:
        turns = int(radius / knots[-1]) + 2
        shifted = [t + k * knots[-1] for k in range(-turns, turns + 1)]
        basis = [total(rise(s - a) - rise(s - b) for s in shifted) for a, b in pairwise(knots)]
    else:
        rises = [1, *(rise(t - a) for a in knots[1:-1]), 0]
        basis = [a - b for a, b in pairwise(rises)]
    return mix(basis, points)


def x_pair(s, u):
    """Weights (behind, ahead) of the neighbours of a point with shape s, at distance u from it."""
    if s < 0:
        q = -s / 2
        behind = q * (-u + 2 * u**2 - 2 * u**4 + u**5)
        return behind, q * u + 2 * q * u**2 + (8 - 12 * q) * u**3 + (14 * q - 11) * u**4 + (
            4 - 5 * q
        ) * u**5
    p = 2 * (1 + s) ** 2

    def f(x):
        return x**3 * (10 - p + (2 * p - 15) * x + (6 - p) * x * x)

    return f(max(s - u, 0) / (1 + s)), f((s + u) / (1 + s))


def xspline(points, shape, closed, t):
    """Blanc and Schlick (1995), eqs. 17 and 20."""
    count = len(points)
    segment = min(int(t), count - (1 if closed else 2))
    u = t - segment
    near = [
        k % count if closed else max(0, min(count - 1, k)) for k in range(segment - 1, segment + 3)
    ]
    a0, a2 = x_pair(shape[near[1]], u)
    a3, a1 = x_pair(shape[near[2]], 1 - u)
    return mix([a / (a0 + a1 + a2 + a3) for a in (a0, a1, a2, a3)], [points[k] for k in near])


def bspline(knots, t):
    """One B-spline, by the Cox-de Boor recurrence."""
    if len(knots) == 2:
        return float(knots[0] <= t < knots[1])
    left, right = knots[-2] - knots[0], knots[-1] - knots[1]
    rising = (t - knots[0]) / left * bspline(knots[:-1], t) if left else 0
    return rising + ((knots[-1] - t) / right * bspline(knots[1:], t) if right else 0)


def ubp_coefficients(degree, lam):
    """The mu that make a GUBP basis the one-parameter UBP basis."""
    mu = [(1 - lam) / 6, (5 + lam) / 6, (5 + lam) / 6, (1 - lam) / 6]
    for k in range(4, degree + 2):
        parts = [m * ((i + k) // 2 - i // 2) / k for i, m in enumerate(mu)]
        mu = [a + b for a, b in zip([0, *parts], [*parts, 0], strict=True)]
    return mu


def gubp_closed(points, mu, t):
    """Cao and Wang (2008), eq. 7, with the function of point i centred on t = i."""
    k = len(mu) - 1

    def basis(x):
        return total(
            m * bspline([j // 2 for j in range(i, i + k + 2)], x) for i, m in enumerate(mu)
        )

    near = range(int(t) - k, int(t) + k + 1)
    return mix([basis(t - i + k / 2) for i in near], [points[i % len(points)] for i in near])


def shapes():
    """The keys of each curve, as a scene gives them."""
    for closed in (False, True):
        for degree, radius in ((2, 0.3), (3, 0.8), (5, 1.7)):
            weights = [1, 2, 0.5, 1, 3, 1]
            yield {
                "basis": "psp",
                "closed": closed,
                "weights": weights,
                "degree": degree,
                "radius": radius,
            }
        for shape in ([0, 1, 1, 1, 1, 0], [0, -1, -1, -0.5, -0.5, 0], [0, -1, 0.5, 0, 1, 0]):
            yield {"basis": "xspline", "closed": closed, "shape": shape}
    for degree, lam in ((2, 0.5), (3, -2.0), (4, 0.75), (6, 1.0)):
        yield {"basis": "ubp", "closed": True, "degree": degree, "lambda": lam}
    for mu in ([0.3, 0.2, 0.5, 0.5, 0.2, 0.3], [0.2, 0.5, 0.6, 0.5, 0.2]):
        yield {"basis": "gubp", "closed": True, "degree": len(mu) - 2, "mu": mu}


def position(shape, t):
    if shape["basis"] == "psp":
        return psp(POINTS, shape["weights"], shape["degree"], shape["radius"], shape["closed"], t)
    if shape["basis"] == "xspline":
        return xspline(POINTS, shape["shape"], shape["closed"], t)
    return gubp_closed(
        POINTS, shape.get("mu") or ubp_coefficients(shape["degree"], shape["lambda"]), t
    )


def case(shape):
    """A curve with rows of t, x and y. The parameters are evenly spaced, and lie on no knot."""
    length = sum(shape["weights"]) if "weights" in shape else len(POINTS) - (not shape["closed"])
    parameters = [round(length * (row + 0.37) / ROWS, 4) for row in range(ROWS)]
    rows = [[t, *position(shape, t)] for t in parameters]
    return {"shape": {"type": "curve", "points": POINTS, **shape}, "rows": rows}


if __name__ == "__main__":
    print("[\n" + ",\n".join(json.dumps(case(shape)) for shape in shapes()) + "\n]")
