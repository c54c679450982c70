"""The reports of 2D runs, sweeps and studies, in a browser."""
import gzip
import shutil

from browser import TESTS, InBrowser, main
from selenium.webdriver import Keys

PAPER = TESTS / "../examples/cases/paper.toml"
NAME = "</script><b id=injected>&\"'"
FLOW = "fracture flow |U| (m²/s)"
SLOPE = "derivative by ln(transmissivity) (m²/s)"
# Two channels from side to side, of which the upper carries four times as much.
CHANNELS = """
    mesh = { box = [[0, 0], [4, 2]], cells = [40, 4] }
    rock.conductivity = 0
    fracture = [
        { name = "narrow", points = [[0, 0.5], [4, 0.5]], transmissivity = 5, exchange = inf },
        { name = "wide", points = [[0, 1.5], [4, 1.5]], transmissivity = 20, exchange = inf }]
    boundary = [{ on = "xmin", pressure = 1 }, { on = "xmax", pressure = 0 }]"""
MERGED = """
    mesh = { box = [[0, 0], [100, 100]], size = 10, method = "cut" }
    rock.conductivity = 1
    boundary = [{ on = "xmin", pressure = 1 }, { on = "xmax", pressure = 0 }]
    fracture = [{ points = [[20, 10], [20, 60]], transmissivity = 1, exchange = inf },
                { points = [[20, 40], [20, 90]], transmissivity = 50, exchange = inf }]"""


class Pages(InBrowser):
    def place(self, x, y):
        """Of a point of CHANNELS."""
        return x / 4 * self.width, (1 - y / 2) * self.height

    def pressure_at(self, x, y):
        return float(self.point_at(self.place(x, y))["pressure (Pa)"])

    def test_the_slider_moves_the_picture_and_names_stay_text(self):
        settings = [f"{key}={NAME}" for key in ("title", "probe.across.name", "fracture.main.name")]
        settings += ["solver.L_u=300", "solver.tolerance=1e-3"]
        self.open("run", PAPER, *(f"--set={setting}" for setting in settings))
        self.assertEqual(self.point_at((self.width / 2, self.height / 2))["name"], NAME)
        place = 0.73 * self.width, 0.4 * self.height
        self.assertEqual(self.text("#clock"), "time 1")
        last, = self.colours(*place)
        self.press("#time", Keys.HOME)
        self.assertEqual(self.text("#clock"), "time 0.0625")
        self.assertGreater(last[1], self.colours(*place)[0][1] + 30)
        self.assertEqual(self.all("#injected"), [])
        self.assertTrue(self.all("#timeline rect"))
        for part in f"probe {NAME}", "contracts slowly", "Mass imbalance", "Where inertia matters":
            self.assertIn(part, self.text())

    def test_a_map_names_its_fractures_and_its_rock(self):
        self.open("run", CHANNELS, "--set=rock.conductivity=1")
        for name, y, flow in ("narrow", 0.5, 1.25), ("wide", 1.5, 5), ("rock", 1, None):
            tip = self.point_at(self.place(1, y))
            self.assertEqual(tip["name"], name)
            self.assertAlmostEqual(float(tip["pressure (Pa)"]), 0.75, delta=0.005)
            if flow:
                self.assertAlmostEqual(float(tip[FLOW]) / flow, 1, delta=0.05)
        # Zooming keeps the point under the pointer, and brings the others out.
        self.drag(self.place(1, 1), self.place(1, 1))
        self.mouse("mouseWheel", self.place(1, 1.5), deltaX=0, deltaY=-400)
        self.settle()
        self.assertEqual(self.point_at(self.place(1, 1.5))["name"], "wide")
        self.assertAlmostEqual(self.pressure_at(3, 1.5), 0.5, delta=0.005)
        self.drag(self.place(3, 1), self.place(1, 1))
        self.assertAlmostEqual(self.pressure_at(1, 1.5), 0.5, delta=0.005)

    def test_the_wheel_scrolls_the_page_unless_control_is_held(self):
        self.open("run", CHANNELS, "--set=rock.conductivity=1")
        self.mouse("mouseWheel", self.place(1, 1), deltaX=0, deltaY=-400)
        self.look_at(0)
        self.assertAlmostEqual(self.pressure_at(3, 1), 0.25, delta=0.005)
        control = 2
        self.mouse("mouseWheel", self.place(1, 1), deltaX=0, deltaY=-80, modifiers=control)
        self.settle()
        self.assertAlmostEqual(self.pressure_at(3, 1), 0.5, delta=0.005)

    def test_each_compared_run_has_a_colour_of_its_own(self):
        (self.folder / "other.csv").write_text("time,well_pressure.W\n1,-1\n2,-2\n3,-3\n")
        others = ", ".join(f'{{ name = "run {k}", file = "other.csv" }}' for k in range(9))
        self.open("run", CHANNELS, "--set=rock={conductivity=1, storage=10}",
                  "--set=well={name='W', at=[2.05, 1.1], rate=-1}", "--set=time={end=4, steps=8}",
                  f"--set=output.compare=[{others}]")
        colours = [key.value_of_css_property("color") for key in self.all("#diagnostic .key i")]
        self.assertEqual(len(set(colours)), 20)

    def test_the_first_releases_pictures_show_what_a_new_run_does_or_nothing(self):
        def tips(canvas, shares):
            self.press("#time", Keys.HOME)
            self.look_at(canvas)
            found = [self.point_at((x * self.width, y * self.height)) for x, y in shares]
            return self.text(".flat figcaption"), found
        for name, canvas in ("pictures-2d", 0), ("pictures-3d", 2):
            case, later = TESTS / f"promises/{name}.toml", "--set=time={end=0.2, steps=4}"
            shares = [(x, y) for x in (0.1, 0.2, 0.3, 0.5, 0.6) for y in (0.5, 0.8)]
            shutil.rmtree(self.folder / "out", ignore_errors=True)
            shutil.copytree(TESTS / "cli/format-1/out", self.folder / "out")
            stored = gzip.decompress((TESTS / f"promises/73b355a/{name}.bin.gz").read_bytes())
            (self.folder / "out/checkpoint.bin").write_bytes(stored)
            said = self.open("run", case, "--resume", "--set=time={end=0.15, steps=3}")
            self.assertRegex(said, "first 1 time, .* lacks the fractures' pressure")
            self.open("run", case, "--resume", later)
            captions, old = tips(canvas, shares)
            self.assertIn("kept no values", self.text("#gaps"))
            self.assertIn("Where inertia matters, from 0.1 s on", self.text())
            self.press("#time", Keys.RIGHT)
            self.assertEqual((self.text("#clock"), self.text("#gaps")), ("time 0.1", ""))
            self.open("run", case, "--overwrite", later)
            right_captions, new = tips(canvas, shares)
            self.assertEqual(captions, right_captions)
            for tip, right in zip(old, new):
                if tip["name"] == "rock":
                    self.assertEqual(tip, right)
                    continue
                self.assertNotIn("pressure (Pa)", tip)
                # A level was a step of 5.6 %, and both are shown to two digits.
                for key in FLOW, "non-linear over linear resistance":
                    self.assertAlmostEqual(float(tip[key]) / float(right[key]), 1, delta=0.1)

    def test_a_network_alone_shows_its_pressure_and_its_flow(self):
        self.open("run", CHANNELS)
        self.assertIsNone(self.point_at(self.place(1, 1)))

        def greens():
            places = [self.place(x, 1.5) for x in (0.4, 3.6)]
            columns = [self.colours(left, top - 2, 1, 4) for left, top in places]
            return [max(pixel[1] for pixel in column if pixel[3] == 255) for column in columns]
        upstream, downstream = greens()
        self.assertGreater(upstream, downstream + 100)
        self.choose("#quantity", "flow")
        upstream, downstream = greens()
        self.assertEqual(upstream, downstream)
        self.assertGreater(upstream, 200)

    def test_a_sensitivity_map_names_its_fractures(self):
        self.open("sensitivity", CHANNELS, "--of", "outflow.xmax")
        for name, y, flow in ("narrow", 0.5, 1.25), ("wide", 1.5, 5):
            tip = self.point_at(self.place(1, y))
            self.assertEqual((tip["name"], float(tip[SLOPE])), (name, flow))

    def test_a_sweep_gets_a_curve_or_a_map(self):
        vary = ["--vary", "fracture.main.law.beta=0.1,0.2,0.4"]
        for more, counts in ([], [3, 0]), (["--vary", "solver.L_u=1,2"], [0, 6]):
            self.open("sweep", PAPER, *vary, *more)
            marks = [self.all(f"#plot {kind}") for kind in ("circle", "rect[stroke]")]
            self.assertEqual([len(found) for found in marks], counts)

    def test_the_meshers_warnings_are_among_the_reports(self):
        for command, *words in ["run"], ["sweep", "--vary", "rock.conductivity=1,2"]:
            shutil.rmtree(self.folder / "out", ignore_errors=True)
            self.assertRegex(self.open(command, MERGED, *words), "warning: .*50 times as well")
            self.assertRegex(self.all("section")[0].text, r"^Warnings \(1\)\n.*50 times as well")
            self.assertEqual(self.text().count("50 times as well"), 1)


main()
