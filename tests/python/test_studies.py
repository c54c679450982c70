import os
import pickle

import numpy as np
import pandas
import pytest
from cases import channel, forchheimer_flow, network, pumped
from pytest import approx

import fracflow


def shows_itself(result):
    result = pickle.loads(pickle.dumps(result))
    assert "<iframe" in result._repr_html_() and result.out is None
    ax = result.plot()
    ax.figure.canvas.draw()
    return ax


def test_a_sweep_has_a_row_for_each_combination():
    laws = ["darcy", lambda u: 2 * u]
    result = fracflow.sweep(channel(), {"fracture.transmissivity": np.array([1, 3.5]),
                                        "fracture.law": laws})
    assert list(result.table["fracture.transmissivity"]) == [1, 1, 3.5, 3.5]
    assert result.table["outflow.xmax"] - 1 == approx(
        [1, forchheimer_flow(2, 1), 3.5, forchheimer_flow(2, 3.5)])
    assert result.converged and len(shows_itself(result).lines) == 2


def test_a_sweep_takes_arrays():
    result = fracflow.sweep(channel(), {"rock.conductivity": np.outer([1, 5], np.ones(64))})
    assert result.table["outflow.xmax"] == approx([4, 8])


def test_a_member_that_fails_is_a_row_of_nan_and_a_warning():
    vary = {"rock.conductivity": [1, -1]}
    with pytest.warns(fracflow.FracflowWarning):
        result = fracflow.sweep(channel(), vary)
    assert not result.converged and list(result.table["status"]) == ["converged", "invalid"]
    assert result.table["outflow.xmax"] == approx([4, np.nan], nan_ok=True)
    assert "is -1" in result.table["reason"][1]
    with pytest.warns(fracflow.FracflowWarning), pytest.raises(fracflow.ConvergenceError):
        fracflow.sweep(channel(), vary, check=True)
    with pytest.raises(fracflow.InputError, match="give a list"):
        fracflow.sweep(channel(), {"seed": "1..3"})


@pytest.mark.filterwarnings("ignore:.*members")
def test_an_ensemble_has_the_percentiles_of_its_runs_also_from_shards():
    case, vary = network(5, law=lambda u: 0.01 * u), {"seed": range(1, 7)}
    result = fracflow.sweep(case, vary)
    flows = [fracflow.run(case, {"seed": seed}, record=False).outflow["xmax"][0]
             for seed in vary["seed"]]
    assert result.table["outflow.xmax"] == approx(flows) and len(set(flows)) == 6
    spread = result.ensemble.to_pandas().set_index("quantity").loc["outflow.xmax"]
    assert list(spread[["p10", "p50", "p90"]]) == approx(np.percentile(flows, [10, 50, 90]))
    assert sum(bar.get_height() for bar in shows_itself(result).patches) == 6
    for k in 1, 2:
        fracflow.sweep(case, vary, shard=(k, 2), out=f"part {k}")
    whole = fracflow.sweep(case, vary, join=["part 1", "part 2"], out="whole")
    assert list(pandas.read_csv("whole/sweep.csv")["outflow.xmax"]) == approx(flows)
    assert whole.table["outflow.xmax"] == approx(flows)


def test_a_sweep_labels_what_toml_cannot_hold_and_has_the_probes():
    def quadratic(u):
        return u

    case = {**channel(), "probe": [{"name": "middle", "points": [[0.9, 0.3]]}]}
    table = fracflow.sweep(case, {"fracture.law": ["darcy", quadratic, lambda u: u],
                                  "rock.conductivity": np.outer([1, 5], np.ones(64))}).table
    assert list(table["fracture.law"][::2]) == ["darcy", "quadratic", "function 3"]
    assert list(table["rock.conductivity"][:2]) == ["array 1", "array 2"]
    assert table["probe.middle"] == approx(np.full(6, 1.1))


def test_the_members_of_a_sweep_share_a_random_function():
    rng = np.random.default_rng(1)
    flows = fracflow.sweep(channel(), {"boundary.xmin.pressure": [1, 2, 3]}, {
        "rock.conductivity": lambda x: rng.lognormal(size=len(x))}).table["outflow.xmax"]
    assert flows == approx(flows[0] * np.array([1, 2, 3]))


def test_a_fit_takes_arrays_of_readings():
    case = fracflow.Case(pumped(), {"fracture.joint.aperture": "0.1 mm"})
    truth = fracflow.run(case, {"fracture.fault.aperture": 3e-4})
    entry = {"of": "well_pressure.pump", "time": truth.times, "value": truth.well_pressure["pump"]}
    result = pickle.loads(pickle.dumps(
        fracflow.fit(case, "fracture.fault.aperture", observed=[entry])))
    assert result.values["fracture.fault.aperture"] == approx(3e-4, 1e-4)
    assert list(result.misfits["unit"]) == ["Pa"]
    assert fracflow.run(result.case).probe["near"] == approx(truth.probe["near"], 1e-3)
    with pytest.raises(fracflow.InputError, match="of one length"):
        fracflow.fit(case, "fracture.fault.aperture", observed=[{**entry, "time": [1, 2]}])


def test_a_fitted_case_keeps_the_arrays_of_its_readings():
    truth = fracflow.run(pumped(), {"fracture.fault.aperture": 3e-4})
    entry = {"of": "well_pressure.pump", "time": list(pandas.to_timedelta(truth.times, "s")),
             "value": pandas.Series(truth.well_pressure["pump"], dtype="Float64")}
    fracflow.fit(pumped(), "fracture.fault.aperture", observed=[entry], out="fit")
    os.rename("fit", "moved")
    [rmse] = fracflow.run("moved/fitted.toml").misfits["rmse"]
    assert rmse < 1e-3 * abs(truth.well_pressure["pump"][-1])


def test_a_log_of_dates_starts_at_a_timestamp():
    truth, start = fracflow.run(pumped()), pandas.Timestamp("2024-03-05 08:00")
    dates = start + pandas.to_timedelta(truth.times, "s")
    pandas.DataFrame({"time": dates, "value": truth.probe["near"]}).to_csv("log.csv", index=False)
    for given in start, start.to_datetime64():
        entry = {"of": "probe.near", "file": "log.csv", "start": given}
        [rmse] = fracflow.run(pumped(observed=[entry])).misfits["rmse"]
        assert rmse < 1e-9 * abs(truth.probe["near"][-1])


def measured():
    truth = fracflow.run(pumped(), {"fracture.fault.aperture": 3e-4, "rock.storage": 3e-8})
    truth.history.to_pandas().to_csv("readings.csv", index=False)
    return truth, pumped(observed=[{"of": name, "file": "readings.csv"}
                                   for name in ("well_pressure.pump", "probe.near")])


def test_a_fit_finds_the_values_of_its_readings():
    truth, case = measured()
    result = fracflow.fit(case, {"fracture.fault.aperture": ("0.1 mm", 1e-3), "rock.storage": None},
                          {"fracture.fault.law": lambda u: 1e13 * u})
    assert list(result.values.values()) == approx([3e-4, 3e-8], 1e-3)
    assert result.correlation.shape == (2, 2) and list(result.parameters["start"]) == [2e-4, 1e-8]
    assert result.residuals["measured"][4:] == approx(truth.probe["near"])
    assert fracflow.run(result.case).probe["near"] == approx(truth.probe["near"], 1e-3)
    assert len(result.plot().lines) == 4 and "<iframe" in result._repr_html_()
    assert "rock.storage" in repr(result)


@pytest.mark.filterwarnings("ignore::fracflow.FracflowWarning")
def test_a_fit_that_ends_early_raises_with_its_best_point():
    with pytest.raises(fracflow.ConvergenceError) as caught:
        fracflow.fit(measured()[1], ["fracture.fault.aperture", "rock.storage"], max_iterations=1)
    assert not caught.value.result.converged and caught.value.result.iterations == 1


def test_a_channel_upscales_to_its_closed_form():
    result = fracflow.upscale({**channel(exchange=np.inf), "fluid": {"viscosity": 2}})
    assert result.conductivity == approx(np.diag([4, 1]), abs=1e-6)
    assert result.permeability == approx(2 * result.conductivity)
    assert np.abs(result.principal_axes) == approx(np.eye(2), abs=1e-6)
    assert sorted(bar.get_width() for bar in shows_itself(result).patches) == approx([1, 4])
    result = fracflow.upscale(channel(law=lambda u: 2 * u), gradients=[1, 10])
    assert result.permeability is None and result.unit == ""
    assert result.fluxes["flux_x"][:2] == approx([g + forchheimer_flow(2, 3, g) for g in (1, 10)])
    assert shows_itself(result).lines[0].get_ydata()[0] == approx(1 + forchheimer_flow(2))


def test_an_upscaled_conductivity_has_its_unit():
    assert fracflow.upscale(channel(), {"mesh.thickness": "1 m"}).unit == "m2/(Pa.s)"


def test_a_sensitivity_has_its_closed_form():
    result = fracflow.sensitivity(channel(law=lambda u: 2 * u), "outflow.xmax")
    flow = forchheimer_flow(2)
    assert result.value == approx(1 + flow) and list(result.table["name"]) == ["main"]
    assert result.table["transmissivity"] == approx([flow / 3 / (1 / 3 + 4 * flow)])
    assert len(shows_itself(result).patches) == 1


def objective(step):
    solution, at = step.solution, [[3.3, 2.2], [6.1, 6.3]]
    weights, samples = solution.mesh.measures / 64, solution.sample(at)
    value = (1e-5 * step.well_pressure["pump"] ** 2 + 1e9 * step.outflow["far"]
             + 3 * step.probe["near"] + weights @ solution.pressure + [1, 2] @ samples
             + solution.fracture_pressure.mean())
    cells = len(solution.fracture_pressure)
    return value, {"well_pressure.pump": 2e-5 * step.well_pressure["pump"], "outflow.far": 1e9,
                   "probe.near": 3, "pressure": weights, "samples": (at, [1, 2]),
                   "fracture_pressure": np.full(cells, 1 / cells)}


def test_a_gradient_is_the_finite_difference():
    start = {"fault": 7e-10, "joint": 1e-10}

    def case(name="", factor=1):
        values = {f"fracture.{each}.transmissivity": value * (factor if each == name else 1)
                  for each, value in start.items()}
        return fracflow.Case(pumped(solver={"tolerance": 1e-12}), {
            **values, "fracture.fault.exchange": 1e-3, "fracture.joint.exchange": 1e-3})

    def value(*change):
        return sum(objective(step)[0] for step in fracflow.Simulation(case(*change)))

    result = fracflow.gradient(case(), objective)
    assert result.value == approx(value())
    assert result.by_fracture == approx(
        [(value(name, np.exp(1e-3)) - value(name, np.exp(-1e-3))) / 2e-3 for name in start], 1e-4)
    regions = result.solution.fracture_mesh.regions
    assert np.bincount(regions, result.by_cell) == approx(result.by_fracture)
    assert list(result.table["name"]) == list(start) and len(result.plot().patches) == 2


@pytest.mark.parametrize("returned, message", [
    (1.0, "return its value"), ((1, {"outflow.none": 1}), "outflow.xmin"),
    ((1, {"pressure": [1, 2]}), "64 cells")])
def test_a_wrong_objective_is_refused(returned, message):
    with pytest.raises(fracflow.InputError, match=message):
        fracflow.gradient(channel(), lambda step: returned)


@pytest.mark.parametrize("study", [
    lambda case: fracflow.gradient(case, lambda step: (0, {})), fracflow.upscale,
    lambda case: fracflow.sensitivity(case, "outflow.xmax")])
@pytest.mark.filterwarnings("ignore::fracflow.FracflowWarning")
def test_a_study_that_did_not_converge_raises(study):
    case = {**channel(law={"type": "forchheimer", "beta": 2}),
            "solver": {"max_iterations": 3, "tolerance": 1e-14}}
    with pytest.raises(fracflow.ConvergenceError) as caught:
        study(case)
    assert "NOT CONVERGED" in caught.value.result._repr_html_()
