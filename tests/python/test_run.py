import gc
import html
import inspect
import pathlib
import pickle
import subprocess
import sys
import tempfile

import numpy as np
import pandas
import pytest
from cases import channel, forchheimer_flow, pumped
from pytest import approx

import fracflow

STUCK = {"solver.max_iterations": 1}


def written(case):
    pathlib.Path("case.toml").write_text(str(fracflow.Case(case)))
    return "case.toml"


def test_a_channel_has_its_closed_form():
    result = fracflow.run(channel(), set={"fracture.main.law": {"type": "forchheimer", "beta": 2}})
    solution, flow = result.solution, forchheimer_flow(2)
    assert result.converged and list(result.times) == [0]
    assert result.outflow["xmax"] == approx([1 + flow])
    assert solution.pressure == approx(2 - solution.mesh.centroids[:, 0])
    assert solution.velocity == approx(np.tile([1, 0, 0], (64, 1)), abs=1e-6)
    assert solution.fracture_flow[:, 0] == approx(flow)
    assert solution.fracture_inertia == approx(2 * flow * 3)
    assert solution.face_flux.sum(axis=1) == approx(np.zeros(64), abs=1e-7)
    assert solution.sample([[0.3, 0.2], [5, 5]]) == approx([1.7, np.nan], nan_ok=True)
    assert solution.sample([1.1, 0.5], medium="fracture") == approx([0.9])
    assert (solution.mesh.measures.sum(), solution.fracture_mesh.measures.sum()) == approx((2, 2))


def test_a_dict_and_a_file_give_the_bits_and_tables_of_the_program(program):
    file, values = written(pumped()), {"fracture.fault.aperture": "0.3 mm"}
    assert program("run", file, "--set", "fracture.fault.aperture=0.3 mm").returncode == 0
    for result in fracflow.run(pumped(), values), fracflow.run(pathlib.Path(file), values):
        assert set(result.tables) == {"history", "fractures", "wells/pump", "probes/near"}
        for name, table in [*result.tables.items(), ("history", result.history)]:
            expected = pandas.read_csv(f"results/case/{name}.csv", float_precision="round_trip")
            pandas.testing.assert_frame_equal(table.to_pandas(), expected, check_exact=True,
                                              check_dtype=False, check_like=True)
        assert result.summary["fractures"] == ["fault", "joint"]
        assert list(pandas.DataFrame(result.steps)["time"]) == [100, 200, 300, 400]


def test_views_are_read_only_and_outlive_everything():
    result = fracflow.run(channel(), record=False)
    assert np.shares_memory(result.solution.pressure, result.solution.pressure)
    views = [result.solution.pressure, result.solution.fracture_flow, result.solution.mesh.nodes,
             result.solution.fracture_mesh.cells]
    copies = [view.copy() for view in views]
    assert not result.times.flags.writeable
    del result
    gc.collect()
    fracflow.run(channel(), {"boundary.xmin.pressure": 77}, record=False)
    for view, copy in zip(views, copies):
        assert np.array_equal(view, copy)
        with pytest.raises(ValueError):
            view[0] = 0
        with pytest.raises(ValueError):
            view.flags.writeable = True


@pytest.mark.parametrize("key, value", [("rock.storage", -1), ("rock.permeabilty", 1),
                                        ("well.pump.rate", "3 bar"), ("well.other.rate", 1)])
def test_errors_are_those_of_the_program(program, key, value):
    file = written(pumped())
    with pytest.raises(fracflow.InputError) as caught:
        fracflow.run(file, {key: value})
    assert f"error: {caught.value}\n" in program("run", file, "--set", f"{key}={value}").stderr


def test_an_error_has_its_place_and_kind():
    case = pumped()
    case["fracture"][1]["aperture"] = -1
    with pytest.raises(fracflow.InputError, match="dict:5: fracture.aperture is -1") as caught:
        fracflow.run(case)
    fault = pickle.loads(pickle.dumps(caught.value))
    assert (fault.file, fault.line, fault.kind) == ("dict", 5, "invalid")
    with pytest.raises(ValueError, match="absent.toml"):
        fracflow.run("absent.toml")
    with pytest.raises(fracflow.InputError, match="rock.storage is <object"):
        fracflow.run(pumped(), {"rock.storage": object()})
    with pytest.raises(fracflow.InputError) as caught:
        fracflow.run(channel(cells=[30000, 30000]))
    assert caught.value.kind == "too_large"
    with pytest.raises(OSError, match="absent"):
        fracflow.run(channel()).solution.write_vtu("absent/rock.vtu")


def test_text_survives_the_way_through_toml():
    name = 'a "b" \\ é 😀 <c>'
    case = channel()
    case["boundary"][1]["name"] = name
    assert fracflow.run(case).outflow[name] == approx([4])


def test_a_run_that_did_not_converge_never_looks_like_one_that_did():
    with pytest.raises(fracflow.ConvergenceError, match="step 1.* did not converge") as caught:
        fracflow.run(pumped(), STUCK)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert str(copy) == str(caught.value) and copy.result.status == "max_iterations"
    with pytest.warns(fracflow.FracflowWarning, match="did not converge"):
        unchecked = fracflow.run(pumped(), STUCK, check=False)
    for result in caught.value.result, unchecked:
        assert not result.converged and result.status == "max_iterations"
        assert len(result.times) == 0 and list(result.steps["converged"]) == [False]
        assert "NOT CONVERGED" in repr(result) and "NOT CONVERGED" in result._repr_html_()


def test_warnings_come_at_the_line_of_the_call():
    with pytest.warns(fracflow.FracflowWarning, match="pump") as caught:
        result = fracflow.run(pumped(), {"well.pump.min_pressure": -1e4})
    assert caught[0].filename == __file__
    assert result.well_pressure["pump"][-1] == approx(-1e4)


def test_a_report_is_shown_without_a_folder_and_none_is_left(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    result = fracflow.run(pumped(title="My test"))
    assert result.out is None and list(tmp_path.iterdir()) == []
    assert "My test" in result.report and '"status":"converged"' in result.report
    assert html.unescape(result._repr_html_().split('srcdoc="')[1].split('"')[0]) == result.report
    result.save_report("report.html")
    assert pathlib.Path("report.html").read_text() == result.report
    assert "converged" in fracflow.run(pumped(), record=False)._repr_html_()


def test_a_run_resumes_from_its_folder_unless_an_array_has_changed():
    case = fracflow.Case(pumped(), {"rock.storage": np.full(512, 1e-8)})
    fracflow.run(case, {"time.end": 200, "time.steps": 2}, out="out")
    with pytest.raises(fracflow.InputError, match="cannot resume"):
        fracflow.run(case, {"rock.storage": np.full(512, 2e-8)}, out="out", start="resume")
    seen = []
    result = fracflow.run(case, out="out", start="resume", observer=seen.append)
    assert [solution.time for solution in seen] == [300, 400]
    assert np.array_equal(result.probe["near"], fracflow.run(pumped()).probe["near"])
    assert (result.out / "solution.pvd").exists()


def test_a_tracer_arrives_when_the_pores_are_flushed():
    case = {**channel(cells=[80, 2]), "fracture": None, "tracer": {},
            "time": {"end": 1, "steps": 50, "flow": "steady"}}
    result = fracflow.run(case, {"rock.porosity": 0.25, "boundary.xmin.concentration": 1})
    assert np.interp(0.5, result.concentration["xmax"][:35], result.times[:35]) == approx(0.5, 0.02)
    assert result.solution.concentration == approx(1, 1e-3)
    assert result.solution.sample([1, 0.3], "concentration") == approx([1], 1e-3)


def test_a_case_tells_its_fractures_and_its_check(program):
    case = fracflow.Case(pumped()).add("fracture", points=[[6, 1], [6, 3]], aperture=1e-4)
    assert [shape.name for shape in case.fractures()] == ["fault", "joint", "3"]
    assert case.fractures()[2].pieces[0].tolist() == [[6, 1, 0], [6, 3, 0]]
    assert case.mesh().groups["3"].shape == (4, 2)
    file = written(case)
    assert fracflow.Case(file).check() == program("check", file).stdout


def test_an_observer_gets_output_times_that_can_be_pickled_but_not_saved():
    seen = []
    fracflow.run(pumped(output={"times": [150]}), observer=seen.append)
    [within] = (each for each in pickle.loads(pickle.dumps(seen)) if each.interpolated)
    assert within.time == 150
    assert within.pressure == approx((seen[0].pressure + seen[2].pressure) / 2)
    with pytest.raises(fracflow.InputError, match="interpolated"):
        seen[1].save()


def test_cases_and_results_can_be_pickled():
    case = fracflow.Case(pumped(), {"rock.storage": np.full(512, 2e-8), "fracture.1.law": np.abs})
    result = fracflow.run(case)
    again = fracflow.run(pickle.loads(pickle.dumps(case)))
    copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(result))))
    for each in again, copy:
        assert np.array_equal(each.probe["near"], result.probe["near"])
        assert np.array_equal(each.solution.face_flux, result.solution.face_flux)
        assert np.array_equal(each.solution.fracture_flow, result.solution.fracture_flow)
    assert copy.report == result.report and list(copy.tables) == list(result.tables)
    copy.solution.plot()
    with pytest.raises(fracflow.InputError, match="pickled"):
        copy.solution.sample([1, 1])
    simulation = fracflow.Simulation(case)
    simulation.restore(copy.solution.save())
    assert simulation.solution.sample([4.3, 5.1]) == approx(result.probe["near"][-1])


def test_a_dict_has_a_title_and_a_repr():
    assert "A case from Python" in fracflow.run(channel()).report
    assert "transmissivity = 3" in repr(fracflow.Case(channel()))


def test_a_field_needs_axes_of_its_dimension():
    solid = {**channel(), "mesh": {"box": [[0, 0, 0], [2, 1, 1]], "cells": [1, 1, 1]}}
    flat, deep = fracflow.run(channel()), fracflow.run({**solid, "fracture": None})
    for result, other in (flat, deep), (deep, flat):
        with pytest.raises(fracflow.InputError, match="projection"):
            result.plot(ax=other.plot())


def test_progress_is_told():
    lines = []
    fracflow.run(pumped(), progress=lines.append)
    assert any("step 4 of 4" in line for line in lines)


def test_plots_show_the_results():
    result = fracflow.run(pumped())
    assert [len(panel.lines) for panel in result.plot()] == [2, 1, 1]
    [line] = result.plot("well_pressure").lines
    assert np.array_equal(line.get_xydata().T, [result.times, result.well_pressure["pump"]])
    ax = result.solution.plot()
    assert np.array_equal(ax.collections[0].get_array(), result.solution.pressure)
    assert np.array_equal(ax.collections[-1].get_array(), result.solution.fracture_pressure)
    ax.figure.canvas.draw()
    result.solution.plot("flow", cmap="magma", vmin=0).figure.canvas.draw()
    for wrong in (lambda: result.plot("outflow.none"), lambda: result.solution.plot("temperature")):
        with pytest.raises(fracflow.InputError):
            wrong()


@pytest.mark.parametrize("fractures, faces", [
    ([], 24), ([{"points": [[0, 0, 1], [2, 0, 1], [2, 2, 1], [0, 2, 1]], "transmissivity": 1,
                 "exchange": 1}], 4)])
def test_a_solid_shows_its_fractures_or_its_outside(fractures, faces):
    mesh = {"box": [[0, 0, 0], [2, 2, 2]], "cells": [2, 2, 2], "shape": "box"}
    ax = fracflow.run({**channel(), "mesh": mesh, "fracture": fractures}).plot()
    ax.figure.canvas.draw()
    assert sorted(ax.collections[0].get_array()) == approx(np.repeat([0.5, 1.5], faces / 2))


def test_pandas_and_matplotlib_are_optional():
    script = f"""
import sys
sys.modules["pandas"] = sys.modules["matplotlib"] = None
import fracflow
result = fracflow.run({channel()})
assert "<td>4</td>" in result.history._repr_html_()
for use in result.plot, result.history.to_pandas:
    try:
        use()
    except ModuleNotFoundError as fault:
        print(fault)
"""
    said = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert "a plot needs matplotlib" in said and "a DataFrame needs pandas" in said


def test_all_that_is_public_has_a_docstring():
    for name in fracflow.__all__:
        public = getattr(fracflow, name)
        assert public.__doc__, name
        for member, value in inspect.getmembers(public) if inspect.isclass(public) else []:
            if member[0] != "_" and (inspect.isfunction(value) or inspect.isdatadescriptor(value)):
                assert hasattr(Exception, member) or inspect.getdoc(value), f"{name}.{member}"


def test_the_stub_has_the_names_of_the_compiled_module():
    stub = {}
    text = (pathlib.Path(fracflow.__file__).parent / "_core.pyi").read_text()
    exec(text, stub)
    declared = {name: value for name, value in stub.items()
                if getattr(value, "__qualname__", None) == name and f" {name}" in text
                and (f"def {name}(" in text or f"class {name}:" in text)}

    def names(of):
        return {name for name in of if name[0] != "_"}

    assert names(vars(fracflow._core)) == {*declared, "version"}
    for name, value in declared.items():
        if inspect.isclass(value):
            assert names(vars(getattr(fracflow._core, name))) == names(vars(value)), name
