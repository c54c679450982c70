import datetime
import gc
import math
import weakref

import numpy as np
import pandas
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
    (lambda s: s.step_to("1 m"), "the time is '1 m'"),
    (lambda s: s.step_to("soon"), "the time is 'soon'"),
    (lambda s: s.run("1 h"), "give a list"),
    (lambda s: s.set_fracture("fault", aperture=None), "give it a value"),
    (lambda s: s.restore(b"fracflow changes 1\n{}\n"), "damaged"),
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


def test_a_time_may_have_a_unit():
    assert fracflow.Simulation(pumped()).step_to("1.5 min").time == 90


def carrying(what):
    """The channel's fracture alone, whose inlet has a concentration or a temperature of 1."""
    case = {**channel(aperture=1, transmissivity=1, storage=0), "time": {"end": 2, "steps": 4},
            "rock": [{"conductivity": 0}]}
    case["boundary"][0][what] = 1
    if what == "concentration":
        return {**case, "tracer": {}}
    case["rock"][0].update(thermal_conductivity=1e-3, heat_capacity=1)
    return {**case, "heat": {"initial": 0}, "fluid": {"heat_capacity": 1}}


@pytest.mark.parametrize("what, key", [("concentration", "aperture"), ("concentration", "porosity"),
                                       ("temperature", "aperture")])
def test_what_is_carried_follows_the_pores_or_refuses_them(what, key):
    case, name = carrying(what), f"{what}.xmax"
    expected = fracflow.run(case, {f"fracture.{key}": 0.5, "boundary.xmin.pressure": 3})
    simulation = fracflow.Simulation(case)
    simulation.set_boundary("xmin", pressure=3)
    simulation.run()
    assert simulation.history[name] != approx(expected.history[name], 0.1)
    with pytest.raises(fracflow.InputError, match="before the first step"):
        simulation.set_fracture("main", **{key: 0.5})
    simulation.restart()
    simulation.set_fracture("main", **{key: 0.5})
    saved = simulation.step_to(0.5).solution.save()
    simulation.run()
    assert simulation.history[name] == approx(expected.history[name], 1e-9)
    other = fracflow.Simulation(case)
    other.restore(saved)
    other.run()
    assert other.history[name] == approx(expected.history[name][1:], 1e-9)


def test_functions_keep_their_values_until_they_are_set_again():
    rng, factor = np.random.default_rng(1), 1

    def of_joint(x):
        return factor * 1e-4

    def pressures():
        simulation.restart()
        return simulation.run().solution.pressure

    simulation = fracflow.Simulation(pumped(), {
        "fracture.fault.aperture": lambda x: 2e-4 * rng.lognormal(0, 0.3, len(x))})
    before = pressures()
    factor = -1
    with pytest.raises(fracflow.InputError, match="aperture is -"):
        simulation.set_fracture("joint", aperture=of_joint)
    factor = 1
    simulation.set_fracture("joint", aperture=of_joint)
    factor = 5
    simulation.set_fracture("fault", source=0)
    assert pressures() == approx(before, 1e-9)
    simulation.set_fracture("joint", aperture=of_joint)
    assert pressures() != approx(before, 1e-2)


@pytest.mark.parametrize("steps_since", [0, 1])
def test_a_saved_state_has_the_values_that_were_set(steps_since):
    simulation = fracflow.Simulation(pumped())
    untouched = simulation.step_to(100).solution.save()
    simulation.set_well("pump", rate=0)
    simulation.set_boundary("far", pressure="0.1 bar")
    simulation.set_rock_source(np.full(512, 1e-6))
    simulation.set_fracture("fault", aperture=1e-4)
    for _ in range(steps_since):
        simulation.step_to(200)
    saved, expected = simulation.solution.save(), simulation.run().solution.pressure
    other = fracflow.Simulation(pumped())
    other.set_fracture("joint", transmissivity=1e-6)
    other.restore(saved)
    assert other.run().solution.pressure == approx(expected, 1e-7)
    simulation.restore(untouched)
    assert simulation.run().solution.pressure == approx(fracflow.run(pumped()).solution.pressure)


def test_a_function_must_be_set_again_before_a_state_is_restored():
    simulation, other = fracflow.Simulation(pumped()), fracflow.Simulation(pumped())
    simulation.set_well("pump", rate=lambda t: -1e-7 * t)
    saved = simulation.step_to(100).solution.save()
    with pytest.raises(fracflow.InputError, match="well pump rate was a Python function"):
        other.restore(saved)
    other.set_well("pump", rate=lambda t: -1e-7 * t)
    other.restore(saved)
    assert other.run().probe["near"] == approx(simulation.run().probe["near"])
    other.set_well("pump", rate=lambda t: 0)
    with pytest.warns(fracflow.FracflowWarning, match="set last"):
        other.restore(saved)


def test_boundaries_that_share_a_name_change_together():
    case = channel()
    case["boundary"] = [{"name": "in", "on": "xmin", "pressure": 2},
                        {"name": "out", "on": "xmax", "pressure": 0},
                        {"name": "in", "on": "xmin", "where": "y > 0.7", "pressure": 1}]
    simulation = fracflow.Simulation(case)
    simulation.set_boundary("in", pressure=4)
    assert simulation.run().outflow == approx({"in": -8, "out": 8})


def test_a_name_that_is_a_number_is_no_position():
    case = channel()
    case["boundary"][0]["name"], case["boundary"][1]["name"] = "2", "1"
    simulation = fracflow.Simulation(case)
    simulation.set_boundary("2", pressure=4)
    assert simulation.run().outflow["1"] == approx(8)


def test_a_loop_over_automatic_steps_stops_at_the_output_times():
    case = pumped(time={"end": 400}, output={"times": [100, 200, 400]})
    simulation, stops = fracflow.Simulation(case), []
    for step in simulation:
        stops.append(step.time)
        if step.time == 200:
            simulation.set_well("pump", rate=0)
    assert stops == [100, 200, 400] and np.all(np.diff(simulation.times) > 0)
    expected = fracflow.run(case, {"well.pump.rate": [[0, -1e-4], [200, 0]]})
    assert simulation.probe["near"][-1] == approx(expected.probe["near"][-1], 1e-2)
    with pytest.warns(fracflow.FracflowWarning, match="only once"):
        list(fracflow.Simulation(pumped(time={"end": 400})))


def test_durations_count_in_seconds():
    times = np.array([100, 200], "timedelta64[s]").astype("timedelta64[ns]")
    assert list(fracflow.run(pumped(time={"times": times})).times) == [100, 200]
    assert list(fracflow.run(pumped(time={"end": times[1], "steps": 2})).times) == [100, 200]
    simulation = fracflow.Simulation(pumped())
    assert simulation.run(times).time == 200
    assert simulation.step_to(datetime.timedelta(minutes=5)).time == 300
    dates = np.datetime64("2024-03-05") + times
    for give in lambda: fracflow.run(pumped(time={"times": dates})), lambda: simulation.run(dates):
        with pytest.raises(fracflow.InputError, match="has a date"):
            give()
    log = pandas.Series([-1e-4, -2e-4], times - times[0])
    for schedule in list(log.items()), log.to_frame("rate").to_records():
        outflow = fracflow.run(pumped(), {"well.rate": schedule}).outflow["pump"]
        assert outflow == approx([1e-4, 2e-4, 2e-4, 2e-4])


def test_automatic_steps_meet_a_pulse_in_a_function_and_tell_their_limit():
    case = pumped(time={"end": 400}, output={"times": [10]})
    expected = fracflow.run(case, {"well.rate": [[0, -1e-4], [270, -3e-4], [280, -1e-4]]})
    with pytest.warns(fracflow.FracflowWarning, match="taken to jump"):
        found = fracflow.run(case, {"well.rate": lambda t: -3e-4 if 270 < t <= 280 else -1e-4})
    assert found.well_pressure["pump"].min() == approx(expected.well_pressure["pump"].min(), 1e-2)
    assert ["1/200 of the run" in "".join(run.notes) for run in (found, expected)] == [True, False]


def test_a_state_is_restored_whose_pores_changed_the_layers_of_the_rock():
    case = carrying("concentration")
    case["rock"][0]["porosity"], case["tracer"] = 0.1, {"diffusion": 1e-4}
    case["fracture"][0]["aperture"] = 1e-2
    simulation, other = fracflow.Simulation(case), fracflow.Simulation(case)
    simulation.set_fracture("main", aperture=1e-3)
    other.restore(simulation.step_to(0.5).solution.save())
    assert np.array_equal(other.run().solution.fracture_concentration,
                          simulation.run().solution.fracture_concentration)


def test_a_lone_table_changes_as_a_list_of_one_does():
    case = pumped()
    lone = {**case, "boundary": case["boundary"][0], "well": case["well"][0]}
    simulation = fracflow.Simulation(lone)
    simulation.set_boundary("far", pressure=1e4)
    simulation.set_well("pump", rate="-0.2 L/s/m")
    expected = fracflow.run(case, {"boundary.pressure": 1e4, "well.rate": -2e-4})
    assert simulation.run().probe["near"] == approx(expected.probe["near"][-1])
