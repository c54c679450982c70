"""Other programs read what fracflow writes: meshio its fields, and Chromium its report.

Usage: other_readers_test.py PROGRAM [unittest arguments]
"""
import html
import json
import os
import pathlib
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
import xml.etree.ElementTree as xml

import meshio
import numpy

PROGRAM = sys.argv.pop(1)
HERE = pathlib.Path(__file__).parent
PAPER = HERE / "../../examples/cases/paper.toml"
BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
NAME = "</script><b id=injected>&\"'"


class InFolder(unittest.TestCase):
    def setUp(self):
        self.folder = pathlib.Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.folder, ignore_errors=True)

    def call(self, *command):
        return subprocess.run(command, cwd=self.folder, check=True, capture_output=True, text=True).stdout

    def fracflow(self, command, case, *settings, more=()):
        self.call(PROGRAM, command, case, "--out", "out", *more, *(f"--set={s}" for s in settings))


class Fields(InFolder):
    def last_fields(self):
        parts = xml.parse(self.folder / "out/solution.pvd").findall(".//DataSet")
        return [meshio.read(self.folder / "out" / part.get("file")) for part in parts[-2:]]

    def test_a_curved_fracture_from_gmsh(self):
        self.call("gmsh", "-2", HERE / "curved_fracture.geo", "-o", "curved_fracture.msh")
        self.fracflow("run", shutil.copy(HERE / "curved_fracture.toml", self.folder))
        rock, fracture = self.last_fields()
        self.assertEqual(set(rock.cell_data), {"pressure", "velocity", "region", "subdomain"})
        numpy.testing.assert_allclose(numpy.linalg.norm(fracture.points - [1, 0.2, 0], axis=1), 0.6)
        # The case is symmetric about x = 1, and the flow follows the arch.
        self.assertAlmostEqual(fracture.cell_data["pressure"][0].mean(), 0.5, delta=2e-3)
        radial = fracture.points[fracture.cells[0].data].mean(axis=1) - [1, 0.2, 0]
        flow = fracture.cell_data["velocity"][0]
        self.assertLess(abs((flow * radial).sum(axis=1)).max(), 1e-6 * abs(flow).max())
        self.assertGreater(flow[:, 0].min(), 0)

    def test_every_shape_holds_a_linear_pressure(self):
        for box, cells in ("[[0,0],[2,1]]", "[4,2]"), ("[[0,0,0],[2,1,1]]", "[4,2,2]"):
            corners = "[[1,0],[1,1]]" if cells == "[4,2]" else "[[1,0,0],[1,1,0],[1,1,1],[1,0,1]]"
            for shape in "simplex", "box":
                (self.folder / "case.toml").write_text(f"""
                    mesh = {{ box = {box}, cells = {cells}, shape = "{shape}" }}
                    rock.conductivity = 2
                    fracture = [{{ points = {corners}, transmissivity = 5, exchange = inf }}]
                    boundary = [{{ on = "all", pressure = "1 + x + 3 * y" }}]""")
                self.fracflow("run", "case.toml")
                for mesh, velocity in zip(self.last_fields(), ([-2, -6, 0], [0, -15, 0])):
                    x = mesh.points[mesh.cells[0].data].mean(axis=1)
                    numpy.testing.assert_allclose(mesh.cell_data["pressure"][0], 1 + x @ [1, 3, 0], 1e-12)
                    self.assertLess(abs(mesh.cell_data["velocity"][0] - velocity).max(), 1e-6)

    def test_arrays_of_many_blocks_are_whole_and_the_mesh_is_compressed(self):
        # The first mesh's pressures fill their last block exactly.
        for cells in [256, 192], [250, 190]:
            (self.folder / "case.toml").write_text(f"""
                mesh = {{ box = [[0, 0], [2, 1]], cells = {cells} }}
                rock.conductivity = 2
                boundary = [{{ on = "all", pressure = "1 + x + 3 * y" }}]""")
            self.fracflow("run", "case.toml", "output.report=false")
            rock, = self.last_fields()
            x = rock.points[rock.cells[0].data].mean(axis=1)
            self.assertEqual(len(x), 2 * cells[0] * cells[1])
            numpy.testing.assert_allclose(rock.cell_data["pressure"][0], 1 + x @ [1, 3, 0], 1e-10)
            self.assertLess(abs(rock.cell_data["velocity"][0] - [-2, -6, 0]).max(), 1e-6)
            # Of these bytes for each cell the fields take 20, and the mesh as it is would take 33.
            self.assertLess((self.folder / "out/rock_000001.vtu").stat().st_size, 30 * len(x))


@unittest.skipUnless(BROWSER, "Chromium is not installed")
class Report(InFolder):
    def evaluate(self, script):
        """What `script` returns in the opened report."""
        page = self.folder / "page.html"
        text = (self.folder / "out/report.html").read_text()
        self.assertNotRegex(text, r"(src|href)=")
        probe = f"<script>document.title = JSON.stringify((() => {{ {script} }})());</script>"
        page.write_text(text.replace("</body>", probe + "</body>"))
        flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
                 "--disable-background-networking", "--disable-component-update",
                 f"--user-data-dir={self.folder}/profile"] + ["--no-sandbox"] * (os.geteuid() == 0)
        dom = self.call(BROWSER, *flags, "--dump-dom", page.as_uri())
        return json.loads(html.unescape(re.search("<title>(.*?)</title>", dom)[1]))

    def test_the_slider_moves_the_picture_and_names_stay_text(self):
        self.fracflow("run", PAPER, f"title={NAME}", f"probe.across.name={NAME}", "solver.L_u=300",
                      "solver.tolerance=1e-3")
        seen = self.evaluate("""
            const [slider, canvas] = ["#time", "canvas"].map((s) => document.querySelector(s));
            const look = () => [document.querySelector("#clock").textContent,
                                canvas.getContext("2d").getImageData(1100, 300, 1, 1).data[1]];
            const last = look();
            slider.value = 0;
            slider.dispatchEvent(new Event("input"));
            return { last, first: look(), text: document.body.innerText,
                     injected: !!document.querySelector("#injected"),
                     bars: document.querySelectorAll("#timeline rect").length };""")
        self.assertEqual((seen["first"][0], seen["last"][0]), ("time 0.0625", "time 1"))
        self.assertGreater(seen["last"][1], seen["first"][1] + 30)
        self.assertFalse(seen["injected"])
        self.assertGreater(seen["bars"], 0)
        for part in f"probe {NAME}", "contracts slowly", "Mass imbalance", "Where inertia matters":
            self.assertIn(part, seen["text"])

    def test_a_network_alone_shows_its_pressure_and_its_flow(self):
        for box, cells, points in (("[[0,0],[2,2]]", "[20,20]", "[[0,1],[2,1]]"),
                                   ("[[0,0,0],[2,2,2]]", "[8,2,2]", "[[0,0,1],[2,0,1],[2,2,1],[0,2,1]]")):
            (self.folder / "case.toml").write_text(f"""
                mesh = {{ box = {box}, cells = {cells} }}
                rock.conductivity = 0
                fracture = [{{ points = {points}, transmissivity = 5, exchange = inf }}]
                boundary = [{{ on = "xmin", pressure = 1 }}, {{ on = "xmax", pressure = 0 }}]""")
            self.fracflow("run", "case.toml")
            fractures, = xml.parse(self.folder / "out/solution.pvd").findall(".//DataSet")
            flow = meshio.read(self.folder / "out" / fractures.get("file")).cell_data["velocity"][0]
            numpy.testing.assert_allclose(flow[:, 0], 2.5, 1e-12)
            pressure, flow = self.evaluate("""
                const [canvas, choice] = ["canvas", "select"].map((s) => document.querySelector(s));
                const look = () => [0.11, 0.89].map((x) =>
                  canvas.getContext("2d").getImageData(x * canvas.width, canvas.height / 2, 1, 1).data[1]);
                const pressure = look();
                choice.selectedIndex = 1;
                choice.dispatchEvent(new Event("change"));
                return [pressure, look()];""")
            self.assertGreater(pressure[0], pressure[1] + 100)
            self.assertEqual(flow[0], flow[1])
            self.assertGreater(flow[0], 200)

    def test_a_sweep_gets_a_curve_or_a_map(self):
        vary = ["--vary", "fracture.main.law.beta=0.1,0.2,0.4"]
        count = "return ['circle', 'rect[stroke]'].map((s) => document.querySelectorAll('#plot ' + s).length);"
        self.fracflow("sweep", PAPER, more=vary)
        self.assertEqual(self.evaluate(count), [3, 0])
        self.fracflow("sweep", PAPER, more=vary + ["--vary", "solver.L_u=1,2"])
        self.assertEqual(self.evaluate(count), [0, 6])


unittest.main(verbosity=2)
