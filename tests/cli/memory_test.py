"""Usage: memory_test.py PROGRAM. Runs the program under limits on its memory."""

import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

PROGRAM = os.path.abspath(sys.argv.pop(1))
LIMITS = {"ulimit -v": resource.RLIMIT_AS, "ulimit -d": resource.RLIMIT_DATA}
MB = 10**6


def case(mesh, corners, rock=1, time="end = 1, steps = 2"):
    return f"""
mesh = {{ {mesh} }}
rock = [{{ conductivity = {rock}, storage = 1 }}]
boundary = [{{ on = "xmin", pressure = 1 }}, {{ on = "xmax", pressure = 0 }}]
{f"time = {{ {time} }}" if time else ""}
[[fracture]]
points = {corners}
transmissivity = 1
exchange = 100
law = {{ type = "forchheimer", beta = 0.1 }}
"""


def block(size, cells, **more):
    x, y, z = size
    corners = [[0, 0, z / 2], [x, 0, z / 2], [x, y, z / 2], [0, y, z / 2]]
    return case(f"box = [[0, 0, 0], {size}], {cells}", corners, **more)


def square(cells, **more):
    return case(f"box = [[0, 0], [1, 1]], {cells}", [[0, 0.5], [1, 0.5]], **more)


class Memory(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def run_case(self, text, *words, limit=None, size=0, environment=None):
        """Returns the status, what it said, and its peak in bytes. One that spins is killed."""

        def set_limits():
            resource.setrlimit(resource.RLIMIT_CPU, (100, 100))
            if limit:
                resource.setrlimit(LIMITS[limit], (int(size), int(size)))

        (self.folder / "case.toml").write_text(text)
        shutil.rmtree(self.folder / "results", ignore_errors=True)
        command = ["timeout", "-s", "KILL", "300", PROGRAM, words[0], "case.toml", *words[1:]]
        with subprocess.Popen(command, cwd=self.folder, preexec_fn=set_limits, text=True,
                              env=environment, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT) as process:
            said = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
        return process.returncode, said, 1024 * usage.ru_maxrss

    def need_in(self, said):
        found = re.search(r"needs \w+ (\S+) GB of memory", said)
        self.assertTrue(found, said)
        return float(found[1]) * 1e9

    def results(self):
        files = [*self.folder.glob("results/*/*.vtu"), *self.folder.glob("results/*/sweep.csv")]
        return {file.name: file.read_bytes() for file in files}

    def test_each_limit_gives_the_results_or_the_need_and_that_need_is_enough(self):
        text = block([1, 1, 1], "cells = [8, 8, 8]")
        for command in (["run"], ["check"], ["sweep", "--vary", "fracture.law.beta=0.1,0.2"]):
            self.assertEqual(self.run_case(text, *command)[0], 0)
            unlimited = self.results()
            for limit in LIMITS:
                for threads in "12":
                    with self.subTest(command=command[0], limit=limit, threads=threads):
                        self.climb(text, [*command, "--threads", threads], limit, unlimited)

    def climb(self, text, words, limit, unlimited):
        sizes = [MB * size for size in ((90, 120, 160) if limit == "ulimit -v" else (20, 60, 140))]
        for size in sizes:
            status, said, _ = self.run_case(text, *words, limit=limit, size=size)
            self.assertNotEqual(status, 0, said)
            self.assertIn(limit, said)
            need = self.need_in(said)
            self.assertGreater(need, size)
        for size in (need, 1.5 * need, 2000 * MB):
            status, said, _ = self.run_case(text, *words, limit=limit, size=size)
            self.assertEqual(status, 0, said)
            self.assertTrue(self.results() == unlimited)

    def test_the_need_is_enough_for_the_pictures_and_checkpoints_of_a_larger_run(self):
        text = square("cells = [400, 400]", time="end = 1, steps = 16")
        words = ["run", "--threads", "2", "--set", "output.every=8",
                 "--set", "output.checkpoint_every=15"]
        # The first figure is the rough one.
        size = 200 * MB
        for _ in range(3):
            status, said, _ = self.run_case(text, *words, limit="ulimit -v", size=size)
            if status != 2:
                break
            size = self.need_in(said)
        self.assertEqual(status, 0, said)

    def test_a_stall_on_the_cuts_stays_within_the_limit(self):
        tilted = [[0.5000005, 0, 0.4999995], [0, 1, 0], [0.4999995, 0, 0.5000005]]
        text = block([1, 1, 1], "cells = [20, 20, 20]", rock=tilted,
                     time="times = [1e3, 3e3, 7e3, 15e3]")
        text += "[solver]\ncuts = 'iterated'"
        words = ["run", "--threads", "2"]
        self.assertEqual(self.run_case(text, *words)[0], 0)
        unlimited = self.results()
        said = self.run_case(text, "check", *words[1:], limit="ulimit -v", size=350 * MB)[1]
        need = self.need_in(said)
        # Room to eliminate the cuts for one step size, but not for all four.
        status, said, _ = self.run_case(text, *words, limit="ulimit -v", size=need + 150 * MB)
        self.assertEqual(status, 0, said)
        self.assertIn("stalled, so they are eliminated", said)
        self.assertTrue(self.results() == unlimited)
        # With no room, one step is enough to see that it goes on iterating.
        words += ["--set", "time.times=[1e3]", "--set", "solver.tolerance=1e-2"]
        said = self.run_case(text, "check", *words[1:], limit="ulimit -v", size=300 * MB)[1]
        need = self.need_in(said)
        status, said, _ = self.run_case(text, *words, limit="ulimit -v", size=need)
        self.assertEqual(status, 0, said)
        self.assertIn("eliminating them would not fit", said)

    def test_the_environment_cannot_start_threads_that_spin(self):
        environment = dict(os.environ, OPENBLAS_NUM_THREADS="8")
        for mesh in ("cells = [8, 8]", "size = 0.2"):
            status, said, _ = self.run_case(square(mesh), "run", limit="ulimit -d", size=200 * MB,
                                            environment=environment)
            self.assertEqual(status, 0, said)

    def test_a_mesh_that_is_too_large_is_not_begun(self):
        thin = [1000, 1000, 0.001]
        for text in (square("cells = [3000, 3000]"), square("size = 3e-4"),
                     square("size = 3e-4, method = 'gmsh'"), block(thin, "size = 1")):
            status, said, peak = self.run_case(text, "run", limit="ulimit -v", size=1000 * MB)
            self.assertEqual(status, 2, said)
            self.assertGreater(self.need_in(said), 1000 * MB)
            self.assertLess(peak, 100 * MB)

    def test_the_estimate_is_near_the_peak_whatever_the_shape(self):
        for text in (square("cells = [250, 250]"), block([1, 1, 1], "cells = [16, 16, 16]"),
                     block([1, 1, 1], "cells = [24, 24, 24]") + "[solver]\ncuts = 'iterated'",
                     block([1, 1, 1], "cells = [24, 24, 24]", time="")
                     + "[solver]\ncuts = 'iterated'",
                     square("cells = [250, 250]", time=""),
                     block([30, 30, 1], "cells = [30, 30, 2]"),
                     block([1, 1, 1], "cells = [14, 14, 14]",
                           time="times = [1, 3, 7, 15, 31, 63]")):
            said = self.run_case(text, "check", "--threads", "2")[1]
            estimate = float(re.search(r"memory +about (\d+) MB", said)[1]) * MB
            status, said, peak = self.run_case(text, "run", "--threads", "2")
            self.assertEqual(status, 0, said)
            self.assertTrue(0.9 * peak < estimate < 1.6 * peak, f"{estimate} for {peak} in {text}")


unittest.main()
