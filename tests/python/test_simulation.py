import gc
import math
import weakref

import numpy as np
import pytest
from cases import channel, forchheimer_flow, network, pumped
from pytest import approx

import fracflow


def test_steps_are_those_of_a_run_and_their_views_stay():
    simulation, expected = fracflow.Simulation(pumped()), fracflow.run(pumped())
    views = [(step.solution.pressure, step.solution.pressure.copy()) for step in simulation]
    assert simulation.history.keys() == expected.history.keys()
    for name, values in expected.history.items():
        assert simulation.history[name] == approx(values, 1e-12)
    assert simulation.well_inflows["inflow"].sum() == approx(1e-4)
    assert list(simulation.well_inflows["source"]) == ["fault"]
    assert len(simulation.plot("probe.near").lines) == 1
    simulation.restart()
    assert simulation.time == 0 and len(simulation.times) == 0
    del simulation
    gc.collect()
    assert len(views) == 4 and all(np.array_equal(view, copy) for view, copy in views)


@pytest.mark.parametrize("rate", [-2e-4, "-0.2 L/s/m", lambda t: -2e-4])
def test_a_changed_well_is_a_schedule(rate):
    simulation = fracflow.Simulation(pumped())
    simulation.run([100, 200])
    simulation.set_well("pump", rate=rate)
    step = simulation.run()
    expected = fracflow.run(pumped(), {"well.pump.rate": [[0, -1e-4], [200, -2e-4]]})
    assert simulation.well_pressure["pump"] == approx(expected.well_pressure["pump"], 1e-6)
    assert (step.time, step.outflow["pump"]) == approx((400, 2e-4))


def test_changes_have_their_closed_forms():
    case = {**channel(transmissivity=None, aperture=1), "fluid": {"viscosity": 1 / 12}}
    simulation = fracflow.Simulation(case)

    def outflow():
        return simulation.step_to(math.inf).outflow

    assert [step.outflow["xmax"] for step in simulation] == approx([1 + 1])
    simulation.set_fracture("main", aperture=2)
    assert outflow()["xmax"] == approx(1 + 8)
    simulation.set_fracture("main", law=lambda u: 2 * u)
    assert outflow()["xmax"] == approx(1 + forchheimer_flow(2, 8))
    simulation.set_fracture("main", transmissivity=3)
    simulation.set_boundary("xmin", pressure=4)
    assert outflow()["xmax"] == approx(2 + forchheimer_flow(2, 3, gradient=2))
    simulation.set_rock_source(lambda x: x)
    assert sum(outflow().values()) == approx(2)


def test_one_fracture_of_a_set_changes_or_all_do():
    simulation = fracflow.Simulation(network())
    before = simulation.run().outflow["xmax"]
    found = fracflow.sensitivity(network(), "outflow.xmax").table
    most = found["transmissivity"].argmax()
    simulation.set_fracture(found["name"][most], transmissivity=30.003)
    gain = simulation.step_to(math.inf).outflow["xmax"] - before
    assert gain == approx(1e-4 * found["transmissivity"][most], 1e-3)
    simulation.set_fracture("set:*", transmissivity=5)
    expected = fracflow.run(network(transmissivity=5)).outflow["xmax"][0]
    assert simulation.step_to(math.inf).outflow["xmax"] == approx(expected)


def test_the_mesh_stays_when_a_well_test_would_ask_for_another():
    case = pumped(mesh={"box": [[0, 0], [8, 8]], "size": 2, "method": "cut"}, time={"end": 400},
                  output={"times": [100]})
    simulation = fracflow.Simulation(case)
    before = simulation.step_to(200).well_pressure["pump"]
    simulation.set_fracture("fault", aperture=2e-3)
    assert before < simulation.run().well_pressure["pump"] < 0
    assert 100 in simulation.times and len(simulation.times) > 10


def test_a_step_is_taken_back_and_a_state_is_restored():
    simulation = fracflow.Simulation(pumped())
    saved = simulation.step_to(100).solution.save()
    second = simulation.step_to(200)
    simulation.reject_step()
    assert list(simulation.times) == [100]
    other = fracflow.Simulation(pumped())
    other.restore(saved)
    for each in simulation, other:
        assert np.array_equal(each.step_to(200).solution.pressure, second.solution.pressure)


def test_it_goes_on_after_a_failure_and_after_an_exception():
    simulation = fracflow.Simulation(channel(law=lambda u: 2 * u), {"solver.max_iterations": 3})
    with pytest.raises(fracflow.ConvergenceError, match="did not converge"):
        simulation.run()
    simulation.set_fracture("main", law=lambda u: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        simulation.run()
    assert simulation.solution.step == 0 and len(simulation.times) == 0
    simulation.set_fracture("main", law="darcy")
    assert simulation.run().outflow["xmax"] == approx(4)


def test_a_warning_of_many_steps_comes_once():
    simulation = fracflow.Simulation(pumped(), {"well.pump.min_pressure": -1e4})
    with pytest.warns(fracflow.FracflowWarning, match="pump") as caught:
        list(simulation)
    assert len(caught) == 1


@pytest.mark.parametrize("change, message", [
    (lambda s: s.set_well("pmup", rate=0), "no well is named 'pmup'"),
    (lambda s: s.set_well("pump", pressure=0), "is given too"),
    (lambda s: s.set_well("pump", skin=1), "only that can change"),
    (lambda s: s.set_boundary("far", flux=0), "is given too"),
    (lambda s: s.set_fracture("falt", aperture=1), "'fault'"),
    (lambda s: s.set_fracture("fault", points=[]), "cannot change between steps"),
    (lambda s: s.set_fracture("fault", aperture=lambda x: x - 3), "aperture is -"),
    (lambda s: s.step_to(-1), "time"),
    (lambda s: s.restore(b"nothing"), "state")])
def test_a_change_that_is_refused_leaves_no_trace(change, message):
    simulation = fracflow.Simulation(pumped())
    with pytest.raises(fracflow.InputError, match=message):
        change(simulation)
    simulation.set_fracture("joint", aperture=1e-4)
    assert simulation.run().probe["near"] == approx(fracflow.run(pumped()).probe["near"][-1])


def test_a_simulation_and_its_functions_are_freed():
    def law(u):
        return u

    simulation = fracflow.Simulation(channel(law=law), progress=len)
    simulation.run()
    alive = weakref.ref(simulation), weakref.ref(law)
    del simulation, law
    gc.collect()
    assert [each() for each in alive] == [None, None]
