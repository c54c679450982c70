"""The report's view of a 3D network, without WebGL, against geometry that is worked out here."""
import itertools
import re

import numpy
from browser import InBrowser, main
from selenium.webdriver import Keys

LOW = numpy.array([512000, 6712000, -460])
SIZE = numpy.array([100, 80, 60])
# Each is a corner and two sides, and its transmissivity. All run from side to side along x, so
# the pressure is linear.
PLANES = {"deck": ([0, 0, 40], [100, 0, 0], [0, 60, 0], 1e-9),
          "floor": ([0, 0, 10], [100, 0, 0], [0, 80, 0], 1e-8),
          "wall": ([0, 50, 0], [100, 0, 0], [0, 0, 60], 1e-7)}
FLOW = "fracture flow |U| (m²/s)"


def at(*points):
    return str([(LOW + point).tolist() for point in points])


def case(cells=(20, 8, 6), more=""):
    fractures = ", ".join(
        f'{{ name = "{name}", points = {at(*numpy.cumsum([o, a, b, numpy.negative(a)], axis=0))}, '
        f"transmissivity = {transmissivity}, aperture = 1e-3, exchange = inf }}"
        for name, (o, a, b, transmissivity) in PLANES.items())
    return f"""
        mesh = {{ box = {at([0, 0, 0], SIZE)}, cells = {list(cells)} }}
        rock = [{{ conductivity = 0, porosity = 0.01 }}]
        fracture = [{fractures}]
        boundary = [{{ on = "xmin", pressure = "2 bar" }}, {{ on = "xmax", pressure = 0 }}]
        output = {{ fields = false, units.pressure = "bar" }}
        {more}"""


def first_hit(point, back, planes):
    """The name and the point that an eye far along `back` sees on the line through `point`, or
    None; and whether the line is too near an edge, or an intersection, to tell."""
    hits, is_close = [], False
    for name in planes:
        corner, a, b, _ = PLANES[name]
        s, t, near = numpy.linalg.solve(numpy.array([a, b, -back]).T, point - corner)
        margin = min(s, 1 - s, t, 1 - t)
        is_close |= abs(margin) < 0.02
        hits += [(near, name)] * int(margin > 0)
    hits.sort(reverse=True)
    is_close |= len(hits) > 1 and hits[0][0] - hits[1][0] < 2
    return (hits[0][1], point + hits[0][0] * back) if hits else None, is_close


def point_of(tip):
    return numpy.array([float(x) for x in tip["x, y, z (m)"].split(",")]) - LOW


class Network(InBrowser):
    def heading(self):
        text = self.text(".solid output")
        bearing, plunge, way = re.match(r"looking towards (\d+)°, (\d+)° (\w+)", text).groups()
        return int(bearing), int(plunge) * (1 if way == "down" else -1)

    def aim(self, scale=None, centre=SIZE / 2):
        """Takes the heading that the page states, and measures the pixels in a metre."""
        bearing, plunge = numpy.radians(self.heading())
        ahead = numpy.array([numpy.sin(bearing), numpy.cos(bearing)])
        self.back = numpy.array([*(-numpy.cos(plunge) * ahead), numpy.sin(plunge)])
        right = numpy.array([numpy.cos(bearing), -numpy.sin(bearing), 0])
        self.screen = numpy.array([right, numpy.cross(right, self.back)])
        self.middle = numpy.array([self.width, self.height]) / 2
        self.centre = centre
        if not scale:
            tips = ((x, self.point_at(self.middle + [x, 0])) for x in (150, -150, 100, -100))
            scale = next(x / ((point_of(tip) - centre) @ right) for x, tip in tips if tip)
        self.scale = scale

    def place(self, point):
        return self.middle + self.scale * self.screen @ (numpy.array(point) - self.centre)

    def check_what_is_seen(self, planes=PLANES, count=5):
        """Returns the tips on a grid of places, which must be those of the front-most fractures."""
        tips = []
        for shares in itertools.product(numpy.linspace(-1, 1, count), repeat=2):
            offset = numpy.multiply(shares, [210, 150])
            point = self.centre + offset @ self.screen / self.scale
            hit, is_close = first_hit(point, self.back, planes)
            if is_close:
                continue
            tip = self.point_at(self.middle + offset)
            self.assertEqual(tip and tip["name"], hit and hit[0], offset)
            if hit:
                self.assertLess(numpy.linalg.norm(point_of(tip) - hit[1]), 1.5)
                tips.append(tip)
        self.assertGreater(len(tips), count)
        return tips

    def check_values(self, tips):
        for tip in tips:
            x, flow = point_of(tip)[0], PLANES[tip["name"]][3] * 2e5 / 100
            if 5 < x < 95:
                self.assertAlmostEqual(float(tip["pressure (bar)"]), 2 - x / 50, delta=0.02)
            self.assertAlmostEqual(float(tip[FLOW]) / flow, 1, delta=0.01)

    def check_colour(self, point, colour):
        """The light may dim it by a fifth."""
        seen = numpy.array(self.colours(*self.place(point))[0][:3])
        light = seen.sum() / sum(colour)
        self.assertTrue(0.78 < light < 1.02, light)
        numpy.testing.assert_allclose(seen / light, colour, atol=8)

    def test_dragging_turns_it_and_the_front_most_fracture_is_named(self):
        self.open("run", case())
        webgl = "return document.createElement('canvas').getContext('webgl');"
        self.assertIsNone(self.driver.execute_script(webgl))
        self.aim()
        tips = self.check_what_is_seen()
        for end, heading in ((600, 350), (150, 45)), ((500, 125), (230, -25)):
            self.drag((300, 300), end)
            self.assertEqual(self.heading(), heading)
            self.aim()
            tips += self.check_what_is_seen()
        self.assertEqual({tip["name"] for tip in tips}, set(PLANES))
        self.check_values(tips)
        self.click("reset")
        self.assertEqual(self.heading(), (30, 25))
        # One that is seen edge-on still shows.
        self.click("from above")
        self.aim()
        self.assertEqual([self.point_at(self.place([30, y, 0]))["name"] for y in (45, 50, 70)],
                         ["deck", "wall", "floor"])

    def test_the_wheel_the_keys_and_fingers_move_it(self):
        self.open("run", case())
        self.aim()
        first, point = self.scale, numpy.array([30, 20, 40])

        def check(place, scale):
            self.scale = scale
            self.centre = point - (place - self.middle) @ self.screen / scale
            self.check_what_is_seen(count=3)
        place = self.place(point)
        self.drag(place, place)
        self.mouse("mouseWheel", place, deltaX=0, deltaY=-400)
        self.settle()
        check(place, 2 * first)
        shift = 8
        self.drag((300, 300), (340, 280), modifiers=shift)
        self.drag((300, 300), (310, 270), button="right")
        check(place + [50, -50], 2 * first)
        self.touch([(300, 300), (500, 300)], [(325, 300), (475, 300)])
        check([400, 300] + 0.75 * (place + [50, -50] - [400, 300]), 1.5 * first)
        self.touch([(300, 300)], [(350, 310)], [(400, 325)])
        self.assertEqual(self.heading(), (70, 35))
        self.press("canvas", Keys.HOME + Keys.LEFT)
        self.assertEqual(self.heading(), (20, 25))
        self.aim()
        self.mouse("mouseMoved", (-5, -5))
        self.touch([self.place(point)])
        self.assertEqual(self.tip()["name"], "deck")
        self.mouse("mousePressed", self.place(point), button="left", clickCount=2)
        self.mouse("mouseReleased", self.place(point), button="left", clickCount=2)
        self.drag((300, 300), (400, 350))
        self.assertLess(numpy.linalg.norm(point_of(self.point_at(self.middle)) - point), 1)

    def test_colours_follow_the_quantity_and_the_time(self):
        # Water crosses the wall at 0.2 m/s, and the deck at a hundredth of that.
        more = """tracer.initial = 0
                  time = { end = 300, steps = 6, flow = "steady" }"""
        self.open("run", case(more=more), "--set=boundary.1.concentration=1")
        self.aim()
        self.assertIn("concentration", self.text(".scale"))
        wall, deck = [25, 50, 52], [75, 20, 40]
        self.check_colour(wall, self.bar_colour(1))
        self.check_colour(deck, self.bar_colour(0))
        self.press("#time", Keys.HOME)
        self.assertLess(float(self.point_at(self.place(wall))["concentration"]), 0.05)
        self.check_colour(wall, self.bar_colour(float(self.tip()["concentration"])))
        self.choose("#quantity", "pressure")
        self.assertIn("pressure (bar)", self.text(".scale"))
        self.check_colour(wall, self.bar_colour(1.5))
        self.check_colour(deck, self.bar_colour(0.5))
        self.choose("#quantity", "flow")
        self.check_colour(wall, self.bar_colour(2e-4))
        self.press("#most", Keys.HOME)
        self.check_what_is_seen(["wall"])

    def test_a_borehole_is_drawn_with_its_open_part_and_hidden_behind_fractures(self):
        more = f"""[[well]]
                   name = "BH 7"
                   path = {at([32, 13, 60], [32, 13, 2])}
                   open = [[10, 58]]
                   radius = 0.05
                   rate = 0"""
        self.open("run", case(more=more), "--set=rock.conductivity=1e-15")
        self.choose("#quantity", "pressure")
        self.aim()

        def look(z):
            x, y = self.place([32, 13, z])
            near = self.colours(x - 3, y - 3, 7, 7)
            if any(green > 190 and red < 60 and blue < 130 for red, green, blue, _ in near):
                return "open"
            is_white = any(all(min(colour) > 235 for colour in near[k::7]) for k in (2, 3, 4))
            return "cased" if is_white else "hidden"
        # The deck hides the 7 m below it, and the floor all that is below it.
        self.assertEqual([look(z) for z in (55, 45, 37, 25, 6)],
                         ["cased", "open", "hidden", "open", "hidden"])
        x, y = self.place([32, 13, 60])
        label = self.colours(x + 9, y - 18, 32, 16)
        self.assertGreater(sum(max(colour[:3]) < 90 and colour[3] > 200 for colour in label), 30)
        # The rock's slices pass through the well, and name what they cut.
        self.assertRegex(self.text(".flat figcaption"),
                         r"(?s)z = -4[0-5].*y = 6712013 m.*x = 512032 m")
        self.look_at(3)
        self.assertEqual(self.point_at((50 / 80 * self.width, self.height / 2))["name"], "wall")

    def test_a_borehole_is_open_only_within_the_domain(self):
        path = at([32, 13, 900], [32, 13, 100], [32, 13, -50])
        self.open("run", case(more=f"well = {{ path = {path}, radius = 0.05, rate = 0 }}"))
        legs = self.driver.execute_script("return data.map.wells[0].open;")
        numpy.testing.assert_allclose(legs - LOW, [[[32, 13, 60], [32, 13, 0]]], atol=1e-6)

    def test_the_box_and_its_labels_fit_from_any_side_and_on_a_phone(self):
        self.open("run", case(), "--set=rock.conductivity=1e-15")
        self.addCleanup(self.driver.execute_cdp_cmd, "Emulation.clearDeviceMetricsOverride", {})
        for width in 900, 380:
            self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
                "width": width, "height": 1000, "deviceScaleFactor": 1, "mobile": False})
            for view, turns in ("reset", 3), ("from above", 1), ("from the east", 1):
                self.click(view)
                for _ in range(turns):
                    wide, high = int(self.width), int(self.height)
                    for edge in ((0, 0, wide, 1), (0, high - 1, wide, 1), (0, 0, 1, high),
                                 (wide - 1, 0, 1, high)):
                        self.assertFalse(any(pixel[3] for pixel in self.colours(*edge)),
                                         (width, self.heading(), edge))
                    self.drag((50, 100), (250, 140))
        self.assertEqual([figure.rect["width"] > 300 for figure in self.all(".flat")], [True] * 3)

    def test_a_dense_network_is_thinned_and_keeps_its_shape_and_values(self):
        self.open("run", case(cells=(1200, 16, 12)))
        self.assertLess(self.report.stat().st_size, 1e6)
        self.assertLess(self.driver.execute_script("return mapOf(data.map).owners.length;"), 80_000)
        self.aim()
        self.check_values(self.check_what_is_seen())

    def test_a_sensitivity_map_is_the_same_view(self):
        self.open("sensitivity", case(), "--of", "outflow.xmax")
        self.drag((300, 300), (350, 325))
        self.aim()
        for tip in self.check_what_is_seen():
            _, _, side, transmissivity = PLANES[tip["name"]]
            slope = float(tip["derivative by ln(transmissivity) (m³/s)"])
            self.assertAlmostEqual(slope / (transmissivity * max(side) * 2e5 / 100), 1, delta=0.005)


main()
