"""Another program, meshio, reads the fields that fracflow writes.

Usage: other_readers_test.py PROGRAM [unittest arguments]
"""
import pathlib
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


class Fields(unittest.TestCase):
    def setUp(self):
        self.folder = pathlib.Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.folder, ignore_errors=True)

    def call(self, *command):
        return subprocess.run(command, cwd=self.folder, check=True, capture_output=True,
                              text=True).stdout

    def fracflow(self, command, case, *settings):
        self.call(PROGRAM, command, case, "--out", "out", *(f"--set={s}" for s in settings))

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
                    numpy.testing.assert_allclose(mesh.cell_data["pressure"][0], 1 + x @ [1, 3, 0],
                                                  1e-12)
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


unittest.main(verbosity=2)
