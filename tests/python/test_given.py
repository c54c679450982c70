"""Arrays, functions, laws and meshes in a case."""
import functools
import pickle
import weakref

import numpy as np
import pytest
from cases import channel, counted, forchheimer_flow, network, pumped
from pytest import approx

import fracflow

BLOCK = {**channel(), "fracture": None}


def solve(case, values=None, **options):
    return fracflow.run(case, values, record=False, **options)


def test_layers_in_series_have_the_harmonic_mean():
    x = fracflow.Case(BLOCK).mesh().centroids[:, 0]
    k = np.where(x < 0.5, 1, 10)
    for given in k, np.repeat(k, 2)[::2], k.astype(np.float32), np.c_[k, 7 * k]:
        assert solve(BLOCK, {"rock.conductivity": given}).outflow["xmax"] == approx([2 / 0.65])


def test_a_tensor_for_each_cell_turns_the_flux():
    turn = np.array([[np.cos(1), -np.sin(1)], [np.sin(1), np.cos(1)]])
    k = turn @ np.diag([7.0, 0.3]) @ turn.T
    case = {**BLOCK, "boundary": [{"on": "all", "pressure": lambda x, y: -x - 2 * y}]}
    for given in k, np.tile(k, (64, 1, 1)):
        velocity = solve(case, {"rock.conductivity": given}).solution.velocity
        assert velocity[:, :2] == approx(np.tile(k @ [1, 2], (64, 1)))


def test_apertures_for_each_face_follow_the_cubic_law():
    case = {**channel(transmissivity=None, aperture=1), "fluid": {"viscosity": 1 / 12},
            "rock": [{"conductivity": 0}]}
    mesh = fracflow.Case(case).mesh()
    x = mesh.nodes[mesh.groups["main"]].mean(axis=1)[:, 0]
    result = solve(case, {"fracture.aperture": 1 + x})
    assert result.outflow["xmax"] == approx([2 / np.sum(0.25 / (1 + x) ** 3)])
    assert result.solution.fracture_mesh.centroids[:, 0] == approx(x)


def test_an_array_is_copied():
    k = np.ones(64)
    case = fracflow.Case(BLOCK, {"rock.conductivity": k})
    k[:] = 5
    assert solve(case).outflow["xmax"] == approx([1])


@pytest.mark.parametrize("key, scale", [
    ("rock.permeability", 1e-13), ("rock.storage", 1e-8), ("rock.initial", 1e3),
    ("rock.source", 1e-6), ("fracture.fault.aperture", 1e-4), ("fracture.joint.initial", 1e3),
    ("fracture.fault.law.beta", 1e12), ("fracture.fault.source", 1e-6),
    ("boundary.far.pressure", 1e3)])
def test_a_function_is_its_formula_and_is_called_on_arrays(key, scale):
    sizes = []
    result = solve(pumped(), {key: counted(lambda x: scale * (1 + x / 4), sizes)})
    expected = solve(pumped(), {key: f"{scale} * (1 + x / 4)"})
    assert result.solution.pressure == approx(expected.solution.pressure, 1e-9)
    assert len(sizes) <= 4 and max(sizes) > 10


def test_a_function_is_called_once_for_a_whole_network_and_for_an_own_grid():
    for case, key in ((network(), "fracture.transmissivity"),
                      (channel(cells=[8, 4]), "fracture.transmissivity")):
        case["fracture"][0]["cells"] = 21 if "points" in case["fracture"][0] else None
        sizes = []
        result = solve(case, {key: counted(lambda x: 3 + x, sizes)})
        assert result.outflow["xmax"] == approx(solve(case, {key: "3 + x"}).outflow["xmax"])
        # The second call checks that it works on each point by itself.
        assert len([size for size in sizes if size > 1]) == 2 and len(sizes) < 5


def test_a_boundary_function_gets_its_faces_and_ends_once_for_each_time():
    calls = []

    def pressure(t, *, y, z, factor=2):
        calls.append((t, len(y)))
        return factor * t * (y + z)

    case = {**channel(points=[[0, 0, 0.5], [2, 0, 0.5], [2, 1, 0.5], [0, 1, 0.5]]),
            "mesh": {"box": [[0, 0, 0], [2, 1, 1]], "cells": [4, 4, 4]},
            "rock": [{"conductivity": 1, "storage": 1}], "time": {"times": [1, 2, 3]}}
    result = solve(case, {"boundary.xmax.pressure": pressure})
    expected = solve(case, {"boundary.xmax.pressure": "2 * t * (y + z)"})
    assert result.outflow["xmax"] == approx(expected.outflow["xmax"], 1e-9)
    assert {t for t, _ in calls} >= {1, 2, 3} and len(calls) <= 9
    assert {size for _, size in calls} == {32 + 4}


def test_a_rate_is_a_function_of_time_or_an_array_of_its_changes():
    result = solve(pumped(), {"well.pump.rate": lambda t: -1e-7 * t})
    assert result.outflow["pump"] == approx(1e-7 * result.times)
    result = solve(pumped(), {"well.pump.rate": np.array([[0, -1e-4], [200, -2e-4]])})
    assert result.outflow["pump"] == approx([1e-4, 1e-4, 2e-4, 2e-4])


def test_a_law_has_its_closed_form():
    for law in (lambda speed: 2 * speed), {"type": "formula", "m": lambda u, y: 4 * y * u}:
        assert solve(channel(law=law)).outflow["xmax"] == approx([1 + forchheimer_flow(2)])
    assert solve(channel(law=np.abs)).outflow["xmax"] == approx([1 + forchheimer_flow(1)])


@pytest.mark.parametrize("scheme", ["moldd", "itldd", "newton"])
def test_a_law_gives_the_bits_of_its_formula_from_few_calls(scheme):
    case = fracflow.Case(network(40), {"solver.scheme": scheme, "mesh.size": 0.4})
    expected = solve(case, {"fracture.law": {"type": "formula", "m": "u * x / (9 + u)"}})
    sizes = []

    def law(u, x):
        sizes.append(len(u))
        return u * x / (9 + u)

    for threads in 1, 2:
        sizes.clear()
        result = solve(case, {"fracture.law": law}, threads=threads)
        assert np.array_equal(result.solution.pressure, expected.solution.pressure)
        assert list(result.steps["iterations"]) == list(expected.steps["iterations"])
        assert np.mean(sizes) > 100


def test_a_law_acts_in_the_links_of_a_well():
    result = solve(pumped(), {"fracture.fault.law": lambda u: 1e13 * u})
    assert result.well_pressure["pump"] == approx(solve(pumped()).well_pressure["pump"], 1e-6)


def test_a_law_that_falls_gets_the_warning():
    with pytest.warns(fracflow.FracflowWarning, match="not monotone"):
        solve(channel(law=lambda u: 30 * np.exp(-(u - 0.5) ** 2 / 1e-3) * (u > 0.45)),
              {"boundary.xmin.pressure": 60})


def squares(n=4):
    """The channel's block, as parallelograms."""
    x, y = np.meshgrid(np.linspace(0, 2, n + 1), np.linspace(0, 1, n + 1))
    number = np.arange(x.size).reshape(x.shape)
    corners = number[:-1, :-1], number[:-1, 1:], number[1:, 1:], number[1:, :-1]
    return np.c_[x.ravel(), y.ravel()], np.stack(corners, -1).reshape(-1, 4), number


def test_a_mesh_keeps_its_order_its_regions_and_its_groups():
    nodes, cells, number = squares()
    cells = np.random.default_rng(1).permutation(cells)
    upper = nodes[cells].mean(axis=1)[:, 1] > 0.5
    mesh = fracflow.Mesh(nodes, cells, regions=np.where(upper, 7, 3), groups={
        "crack": np.c_[number[2, :-1], number[2, 1:]],
        "inlet": np.c_[number[:-1, 0], number[1:, 0]]})
    case = {**channel(points=None, region="crack"), "mesh": {"given": mesh, "thickness": 10},
            "rock": [{"conductivity": 1}, {"region": 7, "conductivity": 5}]}
    result = fracflow.run(case, {"boundary.xmin.on": "inlet"})
    assert result.outflow["xmax"] == approx([10 * (0.5 + 2.5 + 3)])
    assert np.array_equal(result.solution.mesh.cells, cells)
    assert result.solution.velocity[:, 0] == approx(np.where(upper, 5, 1))


def test_the_mesh_of_a_case_can_be_given_back():
    case = {**BLOCK, "mesh": {"box": [[0, 0, 0], [2, 1, 3]], "cells": [3, 2, 2]}}
    mesh = fracflow.Case(case).mesh()
    assert mesh.measures.sum() == approx(6)
    for given in mesh, fracflow.Mesh(mesh.nodes, mesh.cells):
        assert solve({**case, "mesh": given}).outflow["xmax"] == approx([3])


def test_a_mesh_that_follows_the_coefficients_takes_arrays_only_once_it_is_fixed():
    case = fracflow.Case(pumped(mesh={"box": [[0, 0], [8, 8]], "size": 1, "method": "cut"},
                                output={"times": [100]}))
    mesh = case.mesh()
    values = {"rock.permeability": np.full(len(mesh.cells), 1e-13)}
    with pytest.raises(fracflow.InputError, match="give a function, or mesh.size_at_wells"):
        solve(case, values)
    for given in {**values, "mesh": mesh}, {"rock.permeability": lambda x: 1e-13}:
        assert solve(case, given).probe["near"] == approx(solve(case).probe["near"])
    case = case.set({"mesh.size_at_wells": 0.05})
    result = solve(case, {"rock.permeability": np.full(len(case.mesh().cells), 1e-13)})
    assert result.probe["near"] == approx(solve(case).probe["near"])


def test_a_mesh_without_cells_is_fractures_alone():
    mesh = fracflow.Mesh([[0, 0], [1, 0], [2, 0], [1, 1]], groups={"T": [[0, 1], [1, 2], [1, 3]]})
    case = {**channel(points=None, region="T"), "mesh": mesh, "rock": None}
    result = fracflow.run(case)
    assert result.outflow["xmax"] == approx([3])
    result.plot().figure.canvas.draw()


def test_a_function_has_the_coordinates_of_an_upright_mesh():
    nodes, cells, _ = squares()
    case = {**BLOCK, "mesh": fracflow.Mesh(np.insert(nodes, 1, 5, axis=1), cells)}
    assert solve(case, {"rock.conductivity": lambda z: 4 * z}).outflow["xmax"] == approx([2])


@pytest.mark.parametrize("key, value, message", [
    ("rock.conductivity", np.ones(63), "it has 63 values; give one for each of the 64 cells"),
    ("rock.conductivity", -np.ones(64), "rock.conductivity is -1 at"),
    ("rock.conductivity", np.ma.masked_less(np.arange(64), 1), "is NaN at"),
    ("rock.conductivity", np.ones((64, 5)), "has the shape"),
    ("rock.conductivity", np.tile([[2, 1], [0, 2]], (64, 1, 1)), "symmetric"),
    ("fracture.exchange", np.ones(9), "8 faces of fracture 'main'"),
    ("rock.conductivity", lambda x, t: 1 + t, "cannot vary in time"),
    ("rock.conductivity", lambda points: 1, "has the parameter 'points'"),
    ("rock.conductivity", lambda: 1, "names no variable"),
    ("rock.conductivity", lambda x: None, "returns None"),
    ("rock.conductivity", lambda x: x[:3], r"shape \(3,\) for 64 points"),
    ("rock.conductivity", {"given": "k"}, "nothing of this name was given"),
    ("rock.where", lambda x: x > 1, "give a formula"),
    ("rock.where", np.arange(64) > 1, "give a formula"),
    ("rock.conductivity", lambda x, y: 1 + np.linalg.norm([x, y]), "for it alone"),
    ("rock.conductivity", lambda x: x / x.max(), "for it alone"),
    ("rock.conductivity", lambda x: 9 + (x - x.mean()) / x.std(), "for it alone"),
    ("fracture.law", lambda u: 2 * np.linalg.norm(u), "for it alone"),
    ("fracture.law", lambda x: 2 * x, "name the speed u"),
    ("fracture.law", lambda u, t=0: u * t, "cannot vary in time"),
    ("observed", [{"of": "outflow.xmax", "time": [1], "value": [2]}], "to fit"),
    ("fracture.law", lambda u: u * np.nan, "the law gives NaN"),
    ("mesh", fracflow.Mesh([[0, 0], [1, 0], [0, 1]], [[0, 1, 3]]), "have the node 3"),
    ("mesh", fracflow.Mesh([[0, 0], [1, 0], [2, 0]], [[0, 1, 2]]), "element 0"),
    ("mesh", fracflow.Mesh([[0, 0], [1, 0], [0, np.nan]], [[0, 1, 2]]), "node 2"),
    ("mesh", fracflow.Mesh([[0, 0], [1, 0], [0, 1]], [[0, 1, 2]], regions=[1, 2]), "2 regions"),
])
def test_what_is_wrong_is_refused(key, value, message):
    with pytest.raises(fracflow.InputError, match=message):
        solve(channel(), {key: value})


@pytest.mark.parametrize("nodes, cells", [([0, 1, 2], [[0, 1, 2]]), (np.eye(3), [[0, 1.5, 2]]),
                                          (np.eye(3), [0, 1, 2]), (np.eye(3), [[0, 1, 2**32]])])
def test_arrays_that_are_no_mesh_are_refused(nodes, cells):
    with pytest.raises(fracflow.InputError):
        fracflow.Mesh(nodes, cells)


def test_a_variable_with_a_default_is_passed():
    solid = {**BLOCK, "mesh": {"box": [[0, 0, 0], [2, 1, 1]], "cells": [2, 2, 2], "shape": "box"}}

    def k(x, factor=2, z=0):
        return 1 + factor * z

    assert solve(solid, {"rock.conductivity": k}).outflow["xmax"] == approx([2])
    fixed = functools.partial(k, z=3)
    assert solve(solid, {"rock.conductivity": fixed}).outflow["xmax"] == approx([7])
    result = solve(pumped(), {"well.pump.rate": lambda x, t=0: -1e-7 * t})
    assert result.outflow["pump"] == approx(1e-7 * result.times)


def test_a_law_goes_by_names():
    for law in (lambda y, u: 4 * y * u), (lambda u, y=0: 4 * y * u), np.vectorize(lambda v: 2 * v):
        assert solve(channel(law=law)).outflow["xmax"] == approx([1 + forchheimer_flow(2)])


def test_a_vectorized_function_keeps_its_fractions():
    k = np.vectorize(lambda x, y: 2.5 if y > 0.5 else 1)
    assert solve(BLOCK, {"rock.conductivity": k}).outflow["xmax"] == approx([1.75])


def test_random_coefficients_are_taken():
    rng = np.random.default_rng(1)

    def seeded(x):
        own = np.random.default_rng(2)
        return own.uniform(1, 2, len(x)) + own.uniform(0, 1, len(x))

    for k in (lambda x: rng.uniform(1, 3, len(x))), (lambda x: rng.choice([1.5, 2.5])), seeded:
        for _ in range(5):
            assert 1 < solve(BLOCK, {"rock.conductivity": k}).outflow["xmax"][0] < 3


def test_a_mesh_that_is_given_back_keeps_its_thickness():
    case = channel()
    case["mesh"]["thickness"] = 5
    mesh = fracflow.Case(case).mesh()
    for given in mesh, {"given": mesh}, pickle.loads(pickle.dumps(mesh)):
        assert solve({**case, "mesh": given}).outflow["xmax"] == approx([5 * 4])
    bare = fracflow.Mesh(mesh.nodes, mesh.cells)
    assert solve(case, {"mesh": bare}).outflow["xmax"] == approx([5 * 4])
    assert solve(case, {"mesh": {"given": mesh, "thickness": 2}}).outflow["xmax"] == approx([2 * 4])
    thinner = fracflow.Case(case, {"mesh.thickness": 3}).mesh()
    assert solve(case, {"mesh": thinner}).outflow["xmax"] == approx([3 * 4])
    swept = fracflow.sweep(case, {"mesh": [bare, thinner]})
    assert swept.table["outflow.xmax"] == approx([5 * 4, 3 * 4])
    with pytest.raises(fracflow.InputError, match="mesh would replace mesh.thickness"):
        fracflow.sweep(case, {"mesh.thickness": [1, 2], "mesh": [bare]})


def test_a_function_of_x_alone_is_not_taken_for_a_schedule():
    class Interpolator:
        def __call__(self, x):
            return np.interp(x, [0, 400], [0, -1e-4])

    ramp = Interpolator()
    for values in ({"well.rate": ramp}, {"well.rate": lambda x: ramp(x)},
                   {"boundary.pressure": ramp}, {"rock.source": np.vectorize(ramp)},
                   {"boundary.pressure": functools.partial(np.interp, xp=[0, 1], fp=[0, 1])}):
        with pytest.raises(fracflow.InputError, match="lambda t"):
            solve(pumped(), values)
    assert solve(pumped(), {"well.rate": lambda t: ramp(t)}).outflow["pump"][-1] == approx(1e-4)


def test_clipped_fractures_are_taken_back_by_their_groups():
    case = network()
    back = {**case, "mesh": fracflow.Case(case).mesh()}
    with pytest.raises(fracflow.InputError, match='with region = "set:'):
        solve(back)
    back["fracture"] = [{"region": "set:*", "transmissivity": 30, "exchange": 100}]
    assert solve(back).outflow["xmax"] == approx(solve(case).outflow["xmax"])


def test_what_is_overridden_is_let_go():
    def k(x):
        return 1

    case, alive = fracflow.Case(BLOCK, {"rock.conductivity": k}), weakref.ref(k)
    case = case.set({"rock.conductivity": 2})
    del k
    assert alive() is None and solve(case).outflow["xmax"] == approx([2])
