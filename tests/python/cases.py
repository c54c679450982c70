"""Small cases, most of which have a closed form."""
import numpy as np


def channel(cells=(8, 4), **fracture):
    """A fracture along a 2 x 1 block. The gradient is 1 everywhere, and the rock passes 1."""
    return {
        "mesh": {"box": [[0, 0], [2, 1]], "cells": cells},
        "rock": [{"conductivity": 1}],
        "fracture": [{"name": "main", "points": [[0, 0.5], [2, 0.5]], "transmissivity": 3,
                      "exchange": 100, **fracture}],
        "boundary": [{"on": "xmin", "pressure": 2}, {"on": "xmax", "pressure": 0}],
    }


def forchheimer_flow(beta, transmissivity=3, gradient=1):
    """The root of U / K + beta U² = gradient."""
    return np.roots([beta, 1 / transmissivity, -gradient]).max()


def pumped(**tables):
    """A well on one of two fractures that cross, for four steps."""
    return {
        "mesh": {"box": [[0, 0], [8, 8]], "cells": [16, 16]},
        "fluid": {"viscosity": 1e-3},
        "rock": [{"permeability": 1e-13, "storage": 1e-8}],
        "fracture": [{"name": "fault", "points": [[0, 4], [7, 4]], "aperture": 2e-4,
                      "law": {"type": "forchheimer", "beta": 1e13}},
                     {"name": "joint", "points": [[2, 1], [2, 7]], "aperture": 1e-4}],
        "boundary": [{"name": "far", "on": "xmin", "pressure": 0}],
        "well": [{"name": "pump", "at": [5.25, 4], "in": "fracture", "radius": 0.01,
                  "rate": -1e-4}],
        "probe": [{"name": "near", "points": [[4.3, 5.1]]}],
        "time": {"end": 400, "steps": 4},
        **tables,
    }


def network(count=12, **fracture):
    """Random fractures, which are meshed by cutting."""
    return {
        "mesh": {"box": [[0, 0], [10, 10]], "size": 1, "method": "cut"},
        "rock": [{"conductivity": 1}],
        "fracture": [{"name": "set", "random": {"count": count, "length": [4, 9]},
                      "transmissivity": 30, "exchange": 100, **fracture}],
        "boundary": [{"on": "xmin", "pressure": 10}, {"on": "xmax", "pressure": 0}],
    }


def counted(function, sizes):
    """`function` of x, which notes the length of each call."""
    def of(x):
        sizes.append(len(x))
        return function(x)
    return of
