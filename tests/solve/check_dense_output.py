#!/usr/bin/python3
"""Derives the weights in src/solve/ode/rk8pd.c and checks them, or with --write prints them.

Weights w on the stages give the solution at t + theta h to order p if, for each rooted tree of at
most p vertices, w . Phi(tree) = theta^order / density (Butcher's conditions). A tree's error term is
the difference of the two sides, over its symmetry. The conditions leave some freedom, which goes to
make the error terms of the next orders least in the sum of their squares.

Each extra stage is found in this way from the stages before it. The curve is the polynomial through
such weights at the inner Chebyshev points, and through the step's own start and end.
"""
import ctypes
import ctypes.util
import re
import sys
from collections import Counter
from collections.abc import Iterator
from functools import cache
from math import factorial, prod
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Tree = tuple["Tree", ...]  # the subtrees of the root, sorted

SOURCE = Path(__file__).resolve().parents[2] / "src/solve/ode/rk8pd.c"
OWN_STAGES = 13
USED = [0, *range(5, 17)]
DEGREE = 7
# The node and the order of each extra stage.
EXTRA = [(0.3, 5), (0.7, 6), (0.5, 6)]
CURVE_ORDER = 6
# Factors on the error terms of each further order, and on the weights, to keep them small.
STAGE_FACTORS = [1.0, 1.0]
CURVE_FACTORS = [20.0, 1.0, 0.5]
WEIGHT_FACTOR = 1e-6


def rk8pd() -> Array:
    """The tableau, with the step's weights as its last row, as GSL itself applies it.

    If stage j has the j-th unit vector as its rate, then the point of a stage is its row.
    """
    vector = ctypes.c_double * OWN_STAGES
    pointer = ctypes.c_void_p
    rows: list[list[float]] = []

    @ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_double, pointer, pointer, pointer)
    def rates(_t: float, y: int, dydt: int, _context: int) -> int:
        vector.from_address(dydt)[:] = [float(j == len(rows)) for j in range(OWN_STAGES)]
        rows.append(list(vector.from_address(y)))
        return 0

    gsl = ctypes.CDLL(ctypes.util.find_library("gsl"))
    gsl.gsl_odeiv2_step_alloc.restype = pointer
    kind = pointer.in_dll(gsl, "gsl_odeiv2_step_rk8pd")
    step = pointer(gsl.gsl_odeiv2_step_alloc(kind, ctypes.c_size_t(OWN_STAGES)))
    system = (pointer * 4)(ctypes.cast(rates, pointer), None, OWN_STAGES, None)
    end, t, h = vector(), ctypes.c_double(0), ctypes.c_double(1)
    gsl.gsl_odeiv2_step_apply(step, t, h, end, vector(), None, None, system)
    return np.array([*rows, list(end)])


def with_a_leaf(tree: Tree) -> Iterator[Tree]:
    yield tuple(sorted((*tree, ())))
    for i, child in enumerate(tree):
        for grown in with_a_leaf(child):
            yield tuple(sorted((*tree[:i], grown, *tree[i + 1 :])))


@cache
def trees(order: int) -> list[Tree]:
    return sorted({t for less in trees(order - 1) for t in with_a_leaf(less)}) if order > 1 else [()]


def size(tree: Tree) -> int:
    return 1 + sum(map(size, tree))


def density(tree: Tree) -> int:
    return size(tree) * prod(map(density, tree))


def symmetry(tree: Tree) -> int:
    return prod(factorial(n) * symmetry(child) ** n for child, n in Counter(tree).items())


def phi(tableau: Array, tree: Tree) -> Array:
    return prod((tableau @ phi(tableau, child) for child in tree), start=np.ones(len(tableau)))


def terms(tableau: Array, count: int, theta: float, order: int) -> Array:
    """A row for each tree: Phi at the first `count` stages in use, and then the right-hand side."""
    rows = [[*phi(tableau, t)[USED[:count]], theta**order / density(t)] for t in trees(order)]
    return np.array([np.array(row) / symmetry(t) for row, t in zip(rows, trees(order))])


def weights(tableau: Array, count: int, theta: float, order: int, factors: list[float]) -> Array:
    exact = np.vstack([terms(tableau, count, theta, p) for p in range(1, order + 1)])
    small = np.vstack(
        [f * terms(tableau, count, theta, p) for p, f in enumerate(factors, order + 1)]
        + [WEIGHT_FACTOR * np.eye(count, count + 1)]
    )
    # A singular value is above 1e-5, or else is the rounding of the tableau, below 1e-14.
    some, _, rank, _ = np.linalg.lstsq(exact[:, :-1], exact[:, -1], rcond=1e-10)
    assert np.abs(exact[:, :-1] @ some - exact[:, -1]).max() < 1e-14, "the order is out of reach"
    free = np.linalg.svd(exact[:, :-1])[2][rank:].T
    shift = np.linalg.lstsq(small[:, :-1] @ free, small[:, -1] - small[:, :-1] @ some, rcond=None)
    return np.asarray(some + free @ shift[0])


def derive() -> dict[str, list[Array]]:
    tableau = np.zeros((USED[-1] + 1, USED[-1] + 1))
    tableau[: OWN_STAGES + 1, :OWN_STAGES] = rk8pd()
    extra = []
    for stage, (node, order) in enumerate(EXTRA, OWN_STAGES + 1):
        count = USED.index(stage)
        extra.append(weights(tableau, count, node, order, STAGE_FACTORS))
        tableau[stage, USED[:count]] = extra[-1]
    points = -np.cos(np.pi * np.arange(DEGREE + 1) / DEGREE)  # s = 2 theta - 1
    inner = [weights(tableau, len(USED), (1 + s) / 2, CURVE_ORDER, CURVE_FACTORS) for s in points[1:-1]]
    values = np.array([np.zeros(len(USED)), *inner, tableau[OWN_STAGES, USED]])
    return {
        "EXTRA_NODES": [np.array([node for node, _ in EXTRA])],
        "EXTRA_WEIGHTS": extra,
        "CURVE_WEIGHTS": list(np.linalg.solve(np.vander(points, increasing=True), values)),
    }


def write() -> None:
    for name, rows in derive().items():
        print(f"{name}:")
        for row in rows:
            print("    {" + ", ".join(map(repr, row.tolist())) + "},")


def check() -> None:
    for name, rows in derive().items():
        table = SOURCE.read_text().split(f"double {name}[")[1].split(";")[0]
        stored = [np.array(row.split(","), float) for row in re.findall(r"\{([^{}]*)\}", table)]
        gap = max(np.abs(a - b).max() for a, b in zip(stored, rows, strict=True))
        print(f"{name} are within {gap:.1e}")
        assert gap < 1e-9, name  # rounding, which the small singular values magnify


if "--write" in sys.argv:
    write()
else:
    check()
