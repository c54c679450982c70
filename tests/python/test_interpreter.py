"""Threads, signals, exit and NumPy's BLAS. What could hang runs in a process of its own."""
import os
import pathlib
import signal
import subprocess
import sys
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from cases import channel, forchheimer_flow, network, pumped
from pytest import approx

import fracflow

# Only a hang takes so long, even on a busy machine. The runs that are stopped would take hours.
PATIENCE = 120
HEAD = f"""
import sys; sys.path.append({str(pathlib.Path(__file__).parent)!r})
import signal; signal.signal(signal.SIGINT, signal.default_int_handler)
import os, threading, time, warnings
import fracflow
from cases import *
warnings.simplefilter("ignore")
ENDLESS = pumped(time={{"end": 1e9, "steps": 10**6}}, mesh={{"box": [[0, 0], [8, 8]],
                                                          "cells": [96, 96]}})
"""


def script(text, head=HEAD, **environment):
    done = subprocess.run([sys.executable, "-c", head + text], capture_output=True, text=True,
                          timeout=PATIENCE, env={**os.environ, **environment})
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_ctrl_c_stops_runs_studies_and_meshers():
    pathlib.Path("gmsh").write_text("#!/bin/sh\nexec sleep 1000\n")
    pathlib.Path("gmsh").chmod(0o755)
    said = script("""
def interrupted(name, work):
    timer = threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT])
    try:
        timer.start()
        work()
    except KeyboardInterrupt:
        print(name, end=" ")
    timer.join()

simulation = fracflow.Simulation(ENDLESS)
dense = fracflow.Case(network(1000), {"mesh.box": [[0, 0, 0], [10, 10, 10]]})
observed = [{"of": "probe.near", "file": "readings.csv"}]
open("readings.csv", "w").write("1e8,-1\\n1e9,-2\\n")
interrupted("run", lambda: fracflow.run(ENDLESS))
interrupted("law", lambda: fracflow.run(ENDLESS, {"fracture.fault.law": lambda u: u}))
interrupted("sleep", lambda: fracflow.run(channel(law=lambda u: time.sleep(1000))))
interrupted("step", simulation.run)
interrupted("sweep", lambda: fracflow.sweep(ENDLESS, {"rock.storage": [1e-8, 1e-7]}))
interrupted("fit", lambda: fracflow.fit({**ENDLESS, "observed": observed}, "rock.storage"))
interrupted("sensitivity", lambda: fracflow.sensitivity(ENDLESS, "probe.near"))
interrupted("cut", dense.mesh)
interrupted("gmsh", lambda: fracflow.upscale(network(), {"mesh.method": "gmsh"}))
interrupted("ensemble", lambda: fracflow.sweep(dense, {"seed": range(9)}))
steps = simulation.solution.step
assert next(iter(simulation)).solution.step == steps + 1 == len(simulation.times)
""", FRACFLOW_GMSH=os.path.abspath("gmsh"))
    assert said.split() == "run law sleep step sweep fit sensitivity cut gmsh ensemble".split()


def test_an_interrupted_run_resumes_to_the_same_bits():
    def interrupt(solution):
        if solution.step == 2:
            signal.default_int_handler(signal.SIGINT, None)

    with pytest.raises(KeyboardInterrupt):
        fracflow.run(pumped(), out="out", observer=interrupt)
    result = fracflow.run(pumped(), out="out", start="resume")
    assert np.array_equal(result.probe["near"], fracflow.run(pumped()).probe["near"])


def test_python_goes_on_during_a_run_and_exits_in_the_middle_of_some():
    said = script("""
under_way = threading.Semaphore(0)

def tell(line):
    if line.startswith("step"):
        under_way.release()

def asleep(u):
    under_way.release()
    time.sleep(1000)

def for_ever():
    under_way.release()
    while True:
        fracflow.run(channel(law=lambda u: u), record=False).solution.velocity

simulation = fracflow.Simulation(ENDLESS)
for work in (simulation.run, lambda: fracflow.run(channel(law=asleep)), for_ever,
             lambda: fracflow.run(ENDLESS, {"fracture.fault.law": lambda u: u}, progress=tell)):
    threading.Thread(target=work, daemon=True).start()
for _ in range(3):
    under_way.acquire()
try:
    simulation.restart()
except RuntimeError as fault:
    print(fault)
""")
    assert "still at work" in said


def test_functions_run_on_the_thread_of_their_caller_with_its_locks():
    lock = threading.RLock()

    def solve(beta):
        caller = threading.get_ident()

        def law(u):
            assert threading.get_ident() == caller
            return beta * u

        case = channel(cells=[1200, 2], law=law)
        return fracflow.run(case, threads=beta - 1, record=False).outflow["xmax"][0]

    def locked(u):
        with lock:
            return u

    with ThreadPoolExecutor(4) as pool:
        flows = list(pool.map(solve, [1, 2, 3, 9], timeout=PATIENCE))
    assert flows == approx([1 + forchheimer_flow(beta) for beta in (1, 2, 3, 9)])
    with lock:
        assert fracflow.run(channel(law=locked)).outflow["xmax"] == approx([flows[0]])


def test_a_function_may_run_a_case_but_not_its_own_simulation():
    def conductivity(x):
        return fracflow.run(channel(law=lambda u: 0 * u), record=False).outflow["xmax"][0]

    assert fracflow.run(channel(), {"rock.conductivity": conductivity}).outflow["xmax"] == approx(7)
    simulation = fracflow.Simulation(channel(law=lambda u: simulation.restart()))
    with pytest.raises(RuntimeError, match="still at work"):
        simulation.run()


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("study", [
    fracflow.run, fracflow.upscale,
    lambda case, **more: fracflow.sweep(case, {"seed": [1, 2]}, **more),
    lambda case, **more: fracflow.gradient(case, lambda step: (0, {}), **more)])
def test_an_exception_in_a_function_comes_out_as_it_is(study, threads):
    fault, calls = KeyError("mine"), []

    def faulty_law(u):
        calls.append(u)
        if len(calls) >= 3:
            raise fault
        return u

    with pytest.raises(KeyError) as caught:
        study(network(law=faulty_law), threads=threads)
    assert caught.value is fault and len(calls) == 3
    assert traceback.extract_tb(fault.__traceback__)[-1].name == "faulty_law"


@pytest.mark.parametrize("first", ["numpy", "fracflow"])
def test_numpy_has_its_blas_back_after_a_run(first):
    said = script(f"""
import ctypes, sys
import {first}
import numpy as np
import fracflow
assert [*sys.modules].index("numpy.linalg") < [*sys.modules].index("fracflow._core")
blas = ctypes.CDLL(fracflow._core.__file__)
if not hasattr(blas, "openblas_get_num_threads") or blas.openblas_get_parallel() != 1:
    sys.exit(print("absent"))
blas.openblas_set_num_threads(2)
a, during = np.random.default_rng(1).random((200, 200)), set()

def law(u):
    during.add(blas.openblas_get_num_threads())
    return u * np.linalg.solve(a, a @ np.ones(200))[0]

case = {channel(cells=[40, 40])}
print(round(fracflow.run(case, {{"fracture.law": law}}).outflow["xmax"][0], 6), *during)
print(blas.openblas_get_num_threads())
try:
    fracflow.run(case, {{"fracture.law": lambda u: 1 / 0}})
except ZeroDivisionError:
    print(blas.openblas_get_num_threads())
""", head="")
    if "absent" in said:
        pytest.skip("the BLAS is not OpenBLAS with its own threads")
    assert list(map(float, said.split())) == approx([1 + forchheimer_flow(1), 1, 2, 2])
