"""Runs the manual's commands and compiles its snippets. Usage: manual_test.py BUILD

In each page, a block whose first line names a file is saved as that file, and the `sh` blocks run
in order in a folder that looks like the checkout. Its `python` blocks then run there as one script.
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

BUILD = pathlib.Path(sys.argv.pop(1))
ROOT = pathlib.Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


class Manual(unittest.TestCase):
    def follow(self, page, folder):
        (folder / "build").symlink_to(BUILD)
        (folder / "examples").symlink_to(ROOT / "examples")
        (folder / "scripts").mkdir()
        # The build is there already, and test.sh is what is running this.
        demo = (ROOT / "scripts/demo.sh").read_text().splitlines()
        commands = [line for line in demo if line.startswith("build/")]
        for name, lines in ("demo.sh", commands), ("test.sh", []):
            (folder / "scripts" / name).write_text("\n".join(["#!/bin/sh", *lines, ""]))
            (folder / "scripts" / name).chmod(0o755)
        environment = dict(os.environ, PATH=f"{BUILD}:{os.environ['PATH']}")
        ran, script = 0, ""
        for language, block in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.S | re.M):
            named = re.match(r"(?:#!.*\n)?(?:#|//) ([\w/-]+\.\w+)\n", block)
            if named:
                (folder / named[1]).parent.mkdir(exist_ok=True)
                (folder / named[1]).write_text(block)
            elif language == "sh":
                done = subprocess.run(["bash", "-euo", "pipefail", "-c", block], cwd=folder,
                                      env=environment, capture_output=True, text=True)
                self.assertEqual(done.returncode, 0, block + done.stdout + done.stderr)
                ran += 1
            elif language == "python":
                script += block
            else:
                self.assertNotEqual(page.name, "README.md", "this block is not run:\n" + block)
        if script:
            self.run_python(script, folder)
        return ran

    def run_python(self, script, folder):
        if not (BUILD / "python").exists():
            self.skipTest("the Python package is not built")
        environment = dict(os.environ, PYTHONPATH=BUILD / "python", MPLBACKEND="agg")
        # What the manual shows must not draw a warning of ours.
        done = subprocess.run([sys.executable, "-B", "-c", script], cwd=folder, env=environment,
                              capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertNotIn("FracflowWarning", done.stderr)

    def test_commands_and_snippets(self):
        ran = 0
        # These have tests of their own.
        for page in (page for page in PAGES if page.name not in ("gallery.md", "tutorial.md")):
            with self.subTest(page.name), tempfile.TemporaryDirectory() as folder:
                ran += self.follow(page, pathlib.Path(folder))
        self.assertGreater(ran, 5)

    def test_the_tutorial_gives_what_it_says(self):
        page = ROOT / "docs/tutorial.md"
        with tempfile.TemporaryDirectory() as folder:
            self.follow(page, pathlib.Path(folder))
            results = pathlib.Path(folder) / "results"
            fitted = json.loads((results / "site-fit/fit.json").read_text())["parameters"]
            members = list(csv.DictReader((results / "yield/sweep.csv").read_text().splitlines()))
        [(aperture, inertia)] = re.findall(r"finds ([\d.]+) mm and ([\d.]+) /m", page.read_text())
        heads = re.findall(r"L/s \| −([\d.]+) m \|", page.read_text())
        self.assertEqual(len(heads), len(members))
        pairs = [(1e3 * fitted["fracture.aperture"]["value"], aperture),
                 (fitted["fracture.law.inertial_coefficient"]["value"], inertia),
                 *zip((-float(member["well_pressure.BH1"]) for member in members), heads)]
        for found, said in pairs:
            # The page gives two digits, and 14 stands for anything from 13.5.
            self.assertAlmostEqual(found / float(said), 1, delta=0.04)

    def test_every_key_is_described(self):
        code = "".join(file.read_text() for file in ROOT.glob("src/case/*.cpp"))
        lists = re.findall(r'(?:\.allow\(|\{"\w+",\s*)\{("[^}]*)\}', code)
        keys = set(re.findall(r'"(\w+)"', "".join(lists)))
        self.assertLessEqual({"format", "skin", "half_life"}, keys)
        manual = "".join(page.read_text() for page in PAGES)
        in_code_type = "\n".join(re.findall(r"```.*?```|`[^`]+`", manual, re.S))
        self.assertEqual(keys - set(re.findall(r"\w+", in_code_type)), set())

    def test_links(self):
        for page in PAGES:
            prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.S)
            for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
                file = page.parent / target if target else page
                self.assertTrue(file.exists(), f"{page.name}: {target}")
                if anchor:
                    self.assertIn(anchor, anchors_of(file), f"{page.name}: {target}")

    def test_the_smallest_driver_is_under_30_lines(self):
        self.assertLess((ROOT / "examples/drivers/01_first_solve.cpp").read_text().count("\n"), 30)

    def test_a_map_becomes_a_report_in_30_lines(self):
        [driver] = ROOT.glob("examples/drivers/*_map_to_report.cpp")
        self.assertLessEqual(driver.read_text().count("\n"), 30)


unittest.main(verbosity=2)
