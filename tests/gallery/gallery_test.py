"""Runs the gallery's commands and the demo's, and checks the page's figures.

Usage: gallery_test.py PROGRAM
"""
import csv
import json
import os
import pathlib
import re
import subprocess
import sys
import tempfile
import unittest

import meshio
import numpy as np
from numpy.testing import assert_allclose

sys.dont_write_bytecode = True
import make_outcrop  # noqa: E402
import oracles  # noqa: E402

PROGRAM = pathlib.Path(sys.argv.pop(1)).resolve()
ROOT = pathlib.Path(__file__).resolve().parents[2]
CASES = ROOT / "examples/cases"
SECTIONS = dict(
    part.split("\n", 1) for part in (ROOT / "docs/gallery.md").read_text().split("\n## "))
LITRES_A_MINUTE = 1e-3 / 60


def outcrop(wells=()):
    traces = np.loadtxt(CASES / "outcrop.csv", delimiter=",", skiprows=2) * [1, 1, 1, 1, 1e-3]
    return oracles.Pipes(traces, [[0, 0], [30, 20]], np.array(wells))


class Gallery(unittest.TestCase):
    def follow(self, heading):
        """Runs that section's commands, in a folder that looks like the checkout."""
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = pathlib.Path(scratch.name)
        self.results = self.folder / "results"
        (self.folder / "examples").symlink_to(ROOT / "examples")
        (self.folder / "build").mkdir()
        (self.folder / "build/fracflow").symlink_to(PROGRAM)
        self.prose = " ".join(SECTIONS[heading].split())
        self.commands = "".join(re.findall(r"^```sh\n(.*?)^```", SECTIONS[heading],
                                           re.S | re.M)).splitlines()
        if "`scripts/demo.sh` runs" in self.prose:
            self.commands = re.findall(r"^build/.*", (ROOT / "scripts/demo.sh").read_text(), re.M)
        self.run_with("")

    def run_with(self, flags):
        """Replaces the results."""
        for command in self.commands:
            done = subprocess.run(["bash", "-c", f"{command} {flags}"], cwd=self.folder,
                                  capture_output=True, text=True,
                                  env=dict(os.environ,
                                           PATH=f"{self.folder}/build:{os.environ['PATH']}"))
            self.assertEqual(done.returncode, 0, done.stderr)
            self.assertNotIn("warning:", done.stderr)

    def quotes(self, phrase, *values):
        """The page has these values at the phrase's {}, give or take what meshers vary by."""
        found = re.search(
            re.escape(phrase).replace(r"\{\}", r"(\d+(?:\.(\d+))?(?:e(-\d+))?)"), self.prose)
        self.assertTrue(found, phrase)
        for k, value in enumerate(values):
            text, decimals, exponent = found.groups("")[3 * k:3 * k + 3]
            digit = 10.0**(int(exponent or 0) - len(decimals))
            assert_allclose(value, float(text), rtol=0.005, atol=digit / 2, err_msg=phrase)

    def within(self, phrase, errors):
        """The page has the phrase, with a percentage at its {} that bounds these."""
        found = re.search(re.escape(phrase).replace(r"\{\}", r"([\d.]+)"), self.prose)
        self.assertTrue(found, phrase)
        self.assertLess(100 * np.max(np.abs(errors)), float(found[1]), phrase)

    def json(self, file):
        return json.loads((self.results / file).read_text())

    def column(self, file, name):
        with open(self.results / file) as table:
            return np.array([float(row[name]) for row in csv.DictReader(table)])

    def sheets(self, case, *arguments):
        mesh = meshio.read(min((self.results / case).glob("fractures_*.vtu")))
        apertures = self.column(f"{case}/fractures.csv", "aperture")[mesh.cell_data["region"][0]]
        return oracles.Sheets(mesh.points, mesh.cells[0].data, apertures, *arguments)

    def test_fit(self):
        def fitted():
            parameters = self.json("pumping-test-fit/fit.json")["parameters"]
            return np.array([
                parameters[key]["value"]
                for key in ("rock.conductivity", "rock.storage", "well.skin")
            ])

        self.follow("A well test with a fit")
        values, truth = fitted(), (6e-5, 1.5e-5, 3)
        self.quotes("conductivity is {} m/s, the specific storage {} /m, and the skin {}", *values)
        self.quotes("solution for {} m/s, {} /m and a skin of {}", *truth)
        assert_allclose(values, truth, rtol=0.01)
        times, readings = (self.column("pumping-test-fit/residuals.csv", name)
                           for name in ("time", "measured"))
        radii = np.where(readings > 3, 0.1 * np.exp(-truth[2]), 25)
        noise = readings - oracles.theis(radii, times, 4e-3, 20 * truth[0], 20 * truth[1])
        assert_allclose(np.sqrt(np.mean(noise**2)), 5e-3, rtol=0.3)
        self.run_with("--set mesh.size=100")
        self.within("no key by over {} %", fitted() / values - 1)

    def test_outcrop(self):
        def permeabilities():
            outflow = self.column("outcrop/history.csv", "outflow.xmax")[0]
            return np.append(
                self.json("outcrop-upscale/upscale.json")["permeability"],
                outflow / 20 * 1e-3 * 30 / 1e3)

        self.assertEqual((CASES / "outcrop.csv").read_text(), make_outcrop.text())
        self.follow("An outcrop's permeability")
        found, pipes = permeabilities(), outcrop()
        (least, greatest), axes = np.linalg.eigh(found[:4].reshape(2, 2))
        self.quotes("At most {} m² along the long joints, at {}° from the x axis, and {} m²",
                    greatest, np.degrees(np.arctan(axes[1, 1] / axes[0, 1])), least)
        self.quotes("Along x that is {} m²", found[0])
        self.quotes("for only {} m²", found[4])
        self.within("the outflow to {} %",
                    np.append(pipes.permeability(), pipes.permeability_along_x()) / found - 1)
        self.run_with("--set mesh.size=0.35")
        self.within("the outflow to {} %", permeabilities() / found - 1)

    def test_borehole(self):
        def inflows():
            return self.column("borehole/wells/BH1.csv", "inflow") / LITRES_A_MINUTE

        self.follow("Inflow to a borehole in a random network")
        found = inflows()
        self.quotes("It gives {} L/min from {} fractures, and the best two give {} %", found.sum(),
                    len(found), 100 * np.sort(found)[-2:].sum() / found.sum())
        sheets = self.sheets("borehole", [[-60, -60, -140], [60, 60, -20]],
                             [[[-15, -5, -25], [15, 5, -135]]], 0.07, 1e-3)
        other = np.linalg.solve(sheets.resistances, np.full(len(found),
                                                            10 * 9810)) / LITRES_A_MINUTE
        self.quotes("high side, give {} L/min", other.sum())
        self.within("share to within {} %", other / other.sum() - found / found.sum())
        self.run_with("--set mesh.size=3")
        self.quotes("`mesh.size` gives {} L/min", inflows().sum())

    def test_tracer(self):
        def curve():
            return np.interp(
                times,
                *(self.column("tracer/history.csv", name)
                  for name in ("time", "concentration.pump")))

        self.follow("A tracer test")
        pump = self.json("tracer/summary.json")["tracer"]["breakthrough"]["pump"]
        self.quotes("peaks at {} mg/L", pump["peak"])
        self.quotes("after {} min, and {} % is", pump["peak_time"] / 60, 100 * pump["recovered"])
        times, exact = outcrop([[8, 4.822], [21, 12.405]
                                ]).breakthrough(3 * 3600,
                                                np.array([0.5, -3]) * LITRES_A_MINUTE / 3, 600,
                                                dispersivity=0.5, porosity=0.03, diffusion=1e-10)
        found = curve()
        self.quotes("gives {} mg/L after {} min, and {} %", 200 * exact.max(),
                    times[exact.argmax()] / 60, 100 * exact.sum() * times[1] * 3 / (0.5 * 600))
        self.run_with("--set mesh.size=0.35")
        self.within("by under {} %", (curve() - found) / pump["peak"])
        self.within("stays within {} %", (curve() - 200 * exact) / pump["peak"])

    def test_doublet(self):
        self.follow("A geothermal doublet")
        times, produced = (self.column("doublet/history.csv", name)
                           for name in ("time", "temperature.producer"))
        power = self.json(
            "doublet/summary.json")["heat"]["breakthrough"]["producer"]["thermal_power"]
        self.quotes(
            "comes at {} °C at first, and at {} °C after 30 years, when it still yields {} MW",
            np.interp(86400, times, produced), produced[-1], power / 1e6)
        paths = [[[-230, 0, -2700], [-270, 10, -3300]], [[230, 0, -2700], [270, -10, -3300]]]
        sheets = self.sheets("doublet", [[-600, -450, -3400], [600, 450, -2600]], paths, 0.108,
                             3e-4)
        injections = sheets.injections([0.02, -0.02], density=950, inertial_coefficient=10)
        inflows = np.append(*(self.column(f"doublet/wells/{well}.csv", "inflow")[-2:]
                              for well in ("injector", "producer")))
        self.within("of the flow to {} %", inflows / injections + 1)
        self.quotes(
            "and {} °C at the end",
            sheets.produced_temperature(times[-1], injections, 60, 10 - 0.045 * sheets.points[:, 2],
                                        np.sqrt(2.8 * 2.4e6) / 4e6))

    def test_demo(self):
        def drawdowns():
            return np.array([
                250 - self.column(f"{run}/history.csv", "well_pressure.producer")[-1] / 1e5
                for run in ("Darcy", "well-test")
            ])

        self.follow("The demo")
        self.assertLess(sum(file.stat().st_size for file in self.results.rglob("*")), 40e6)
        report = json.loads(
            re.search('id="data">(.*?)</script>',
                      (self.results / "well-test/report.html").read_text())[1])
        self.quotes("inertia resists {} times", report["inertia"][0][0])
        [[plot]] = [curve["diagnostics"] for curve in report["curves"] if curve["diagnostics"]]
        assert_allclose([plot["compared"][0][1][-1], plot["computed"][1][-1]], 1e5 * drawdowns(),
                        rtol=1e-6)
        self.quotes("After 10 h | {} | {}", *drawdowns())
        self.run_with("--set mesh.size=40")
        self.quotes("twice the `mesh.size` | {} | {}", *drawdowns())
        self.run_with("--set 'fracture.joints.random={count=1,length=1}' "
                      "--set time.end=600 --set 'output.times=[60]'")
        self.quotes("without the joints | {} | {}", *drawdowns())
        aperture, viscosity, compressibility = 6e-4, 3e-4, 2e-9
        other = np.array([
            oracles.bilinear_drawdown(600, 341, 0.025 / 60 / 2, aperture**3 / 12 / viscosity,
                                      970 * b / aperture**2, 0.5 * 9.869e-16 / viscosity,
                                      0.02 * compressibility, aperture * compressibility)
            for b in (0, 200)
        ]) / 1e5
        self.quotes("bilinear flow | {} | {}", *other)
        assert_allclose(np.diff(drawdowns()), np.diff(other), rtol=0.02)


unittest.main(verbosity=2)
