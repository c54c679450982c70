"""Keeps the arrows of docs/architecture.md pointing down, by what each file includes."""
import collections
import pathlib
import re
import unittest

ROOT = pathlib.Path(__file__).resolve().parents[2]

# Each may include from itself and from those after it.
CASES = ["study", "report", "results", "case", "mesher", "network", "formats"]
CORE = ["api", "graphs", "stepping", "transport", "interface", "subdomain", "discretisation",
        "partition", "model", "mesh", "linalg", "store", "parallel"]
LAYERS = CASES + CORE
# These include only public headers and their own.
THIN = ["cli", "python"]

CASES_LIBRARIES = r"toml\+\+/|muParser|nlohmann/|libdeflate"
PROGRAM_LIBRARIES = r"CLI/"
PYTHON_LIBRARIES = r"pybind11/|Python\.h"
# Only these public headers show another library, and no other includes them.
SHOWING = {"fracflow/eigen.hpp": "Eigen/", "fracflow/flow_nodes.hpp": "oneapi/"}


def fault_of_public(path, name):
    own = path.removeprefix("include/")
    if re.fullmatch(r"[a-z_]+", name) or name.startswith(SHOWING.get(own, "\0")):
        return None
    if not name.startswith("fracflow/") or name in SHOWING:
        return "a public header includes only standard headers and our plain public ones"
    if name.startswith("fracflow/cases") and not own.startswith("fracflow/cases"):
        return "the core library does not know of fracflow::cases"
    return None


def fault_of(path, name, is_ours):
    """Why the file at `path` may not include `name`, if it may not."""
    if path.startswith("include/"):
        return fault_of_public(path, name)
    layer = path.removeprefix("src/").split("/")[0]
    other = name.split("/")[0]
    if layer not in LAYERS + THIN:
        return f"give the folder {layer} its place among the layers"
    if ".." in name.split("/"):
        return "name the header from src"
    if layer != "python" and re.match(PYTHON_LIBRARIES, name):
        return "only the Python package has that library"
    if layer in THIN:
        return f"{layer} includes only public headers" if is_ours and other != layer else None
    if re.match(PROGRAM_LIBRARIES, name):
        return "only the program has that library"
    if layer in CORE and re.match(CASES_LIBRARIES + "|fracflow/cases", name):
        return "the core library does not know of fracflow::cases, or of its dependencies"
    if is_ours and name != "report_page.hpp" and other not in LAYERS[LAYERS.index(layer):]:
        return f"{other} is not below {layer}"
    return None


def faults_in(path, text):
    for bracket, name in re.findall(r'^\s*#\s*include\s*([<"])([^>"]+)', text, re.M):
        is_ours = bracket == '"' or name.split("/")[0] in LAYERS + THIN + ["src"]
        if fault := fault_of(path, name, is_ours):
            yield f"{path} includes {name}: {fault}"


class Layers(unittest.TestCase):
    def test_the_arrows_point_down(self):
        files = [f for top in ("include", "src", "graphs") for f in (ROOT / top).rglob("*.[ch]pp")]
        self.assertGreater(len(files), 100)
        faults = [fault for file in sorted(files)
                  for fault in faults_in(file.relative_to(ROOT).as_posix(), file.read_text())]
        self.assertFalse(faults, "\n" + "\n".join(faults))

    def test_no_two_headers_define_one_name(self):
        """The linker would merge their members, and a private type would hide a public one."""
        headers = [f for top in ("include", "src", "graphs") for f in (ROOT / top).rglob("*.hpp")]
        definition = re.compile(r"^(?:struct|class|enum class) (\w+) (?:final )?[{:]", re.M)
        counts = collections.Counter(
            name for header in headers for name in definition.findall(header.read_text()))
        self.assertGreater(len(counts), 100)
        self.assertEqual([name for name, count in counts.items() if count > 1], [])

    def test_each_kind_of_fault_is_seen(self):
        for path, header in [("graphs/a.cpp", '"api/b.hpp"'),
                             ("src/results/a.cpp", '"report/b.hpp"'),
                             ("src/results/a.cpp", "<report/b.hpp>"),
                             ("src/mesh/a.cpp", '"mesh/../api/b.hpp"'),
                             ("src/cli/a.cpp", '"case/b.hpp"'),
                             ("src/python/a.cpp", '"case/b.hpp"'),
                             ("src/study/a.cpp", "<pybind11/pybind11.h>"),
                             ("src/study/a.cpp", '"cli/b.hpp"'),
                             ("src/study/a.cpp", "<CLI/App.hpp>"),
                             ("src/api/a.cpp", "<fracflow/cases.hpp>"),
                             ("src/store/a.cpp", "<nlohmann/json.hpp>"),
                             ("src/new/a.cpp", "<vector>"),
                             ("include/fracflow/a.hpp", "<fracflow/cases/run.hpp>"),
                             ("include/fracflow/cases/a.hpp", "<fmt/format.h>"),
                             ("include/fracflow/cases/a.hpp", "<fracflow/eigen.hpp>"),
                             ("include/fracflow/cases/a.hpp", '"case/b.hpp"')]:
            with self.subTest(f"{path} {header}"):
                self.assertEqual(len(list(faults_in(path, f"#include {header}\n"))), 1)


unittest.main(verbosity=2)
