"""Opens the program's reports in Chromium, and works them as a user does.

A test's usage: NAME_test.py PROGRAM [unittest arguments]
"""
import json
import os
import pathlib
import shutil
import subprocess
import sys
import tempfile
import unittest

SKIPPED = 77
BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
DRIVER = shutil.which("chromedriver")
try:
    from selenium import webdriver
    from selenium.webdriver.chrome.service import Service
    from selenium.webdriver.support.ui import Select
except ImportError:
    DRIVER = None
if not BROWSER or not DRIVER:
    print("skipped: this needs chromium, chromium-driver and python3-selenium")
    sys.exit(SKIPPED)

PROGRAM = pathlib.Path(sys.argv.pop(1)).resolve()
TESTS = pathlib.Path(__file__).resolve().parents[1]


class InBrowser(unittest.TestCase):
    """Every test also checks that its pages ask for nothing, and log nothing."""

    driver = None

    def setUp(self):
        self.folder = pathlib.Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.folder, ignore_errors=True)
        self.report = self.folder / "out/report.html"

    def tearDown(self):
        log = self.driver.get_log("performance")
        events = [json.loads(entry["message"])["message"] for entry in log]
        asked = {event["params"]["request"]["url"] for event in events
                 if event["method"] == "Network.requestWillBeSent"}
        self.assertEqual(self.driver.get_log("browser"), [])
        self.assertEqual(asked, {self.report.as_uri()})

    def open(self, command, case, *words):
        """Runs a case, a file or its text, and opens the report. Returns the program's messages."""
        if isinstance(case, str):
            (self.folder / "case.toml").write_text(case)
            case = "case.toml"
        done = subprocess.run([PROGRAM, command, case, "--out", "out", *words], cwd=self.folder,
                              capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertNotRegex(self.report.read_text(), r"(src|href)=")
        self.driver.get(self.report.as_uri())
        self.look_at(0)
        return done.stderr

    def all(self, selector):
        return self.driver.find_elements("css selector", selector)

    def text(self, selector="body"):
        return "\n".join(found.text for found in self.all(selector))

    def look_at(self, position):
        """Picks the canvas that places are measured on, in pixels from its top left."""
        for self.canvas in self.all("canvas")[position:position + 1]:
            self.left, self.top, self.width, self.height = self.driver.execute_script("""
                arguments[0].scrollIntoView({ block: "center" });
                const { x, y, width, height } = arguments[0].getBoundingClientRect();
                return [x, y, width, height];""", self.canvas)
        self.position = position
        self.settle()

    def settle(self):
        self.driver.execute_async_script("""
            const wait = () => document.querySelector("[aria-busy=true]")
                ? setTimeout(wait, 10) : arguments[0]();
            requestAnimationFrame(() => setTimeout(wait));""")

    def mouse(self, kind, place, **more):
        self.driver.execute_cdp_cmd("Input.dispatchMouseEvent", {
            "type": kind, "x": self.left + place[0], "y": self.top + place[1], **more})

    def drag(self, start, end, button="left", **more):
        held = {"button": button, "buttons": 1 if button == "left" else 2, **more}
        self.mouse("mousePressed", start, clickCount=1, **held)
        for share in 0.5, 1:
            self.mouse("mouseMoved", [a + share * (b - a) for a, b in zip(start, end)], **held)
        self.mouse("mouseReleased", end, clickCount=1, button=button)
        self.settle()

    def touch(self, *moments):
        """Each moment has the place of each finger."""
        for k, places in enumerate([*moments, []]):
            self.driver.execute_cdp_cmd("Input.dispatchTouchEvent", {
                "type": "touchStart" if k == 0 else "touchMove" if places else "touchEnd",
                "touchPoints": [{"x": self.left + x, "y": self.top + y, "id": n}
                                for n, (x, y) in enumerate(places)]})
        self.settle()

    def click(self, label):
        next(button for button in self.all("button") if button.text == label).click()
        self.look_at(self.position)

    def choose(self, selector, label):
        Select(self.all(selector)[0]).select_by_visible_text(label)
        self.look_at(self.position)

    def press(self, selector, keys):
        self.all(selector)[0].send_keys(keys)
        self.look_at(self.position)

    def tip(self):
        """The rows beside the pointer, with the first as "name"; or None."""
        parts = self.driver.execute_script("""
            const parts = document.querySelectorAll(".tip:not([hidden]) > *");
            return [...parts].map((part) => part.textContent);""")
        return {"name": parts[0], **dict(zip(parts[1::2], parts[2::2]))} if parts else None

    def point_at(self, place):
        self.mouse("mouseMoved", place)
        return self.tip()

    def colours(self, x, y, width=1, height=1):
        """Red, green, blue and opacity of each pixel of a rectangle, with nothing pointed at."""
        self.mouse("mouseMoved", (-5, -5))
        self.settle()
        script = """
            const [canvas, x, y, width, height] = arguments;
            const copy = Object.assign(document.createElement("canvas"), { width, height });
            const context = copy.getContext("2d");
            context.drawImage(canvas, -x, -y, canvas.clientWidth, canvas.clientHeight);
            return [...context.getImageData(0, 0, width, height).data];"""
        data = self.driver.execute_script(script, self.canvas, round(x), round(y), width, height)
        return [tuple(data[k:k + 4]) for k in range(0, len(data), 4)]

    def bar_colour(self, value):
        """What the first colour bar shows for a value, between its first and last labels."""
        ticks, bands = self.driver.execute_script("""
            const all = (kind) => [...document.querySelector(".scale").querySelectorAll(kind)];
            const tick = (text) => [+text.textContent, text.x.baseVal[0].value];
            const band = (rect) => [rect.x.baseVal.value, rect.getAttribute("fill")];
            return [all("text").slice(1).map(tick), all("rect").map(band)];""")
        (first, left), (last, right) = ticks[0], ticks[-1]
        x = left + (value - first) / (last - first) * (right - left)
        fill = min(bands, key=lambda band: abs(band[0] + 1.5 - x))[1]
        return [int(part) for part in fill[4:-1].split(",")]


def main():
    options = webdriver.ChromeOptions()
    options.binary_location = BROWSER
    flags = ["headless", "disable-gpu", "disable-3d-apis", "disable-quic", "no-first-run",
             "disable-sync", "disable-background-networking", "disable-component-update",
             "disable-dev-shm-usage", "disable-smooth-scrolling", "window-size=900,1000"]
    for flag in flags + ["no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(service=Service(DRIVER), options=options) as InBrowser.driver:
        InBrowser.driver.get("about:blank")
        InBrowser.driver.get_log("performance")
        unittest.main(verbosity=2)
