#!/usr/bin/python3
"""Makes the pictures of the README and the gallery again, from the reports of their commands.

It needs build/fracflow, Chromium and python3-pil. Usage: scripts/pictures.py [NAME...]
"""
import json
import os
import pathlib
import re
import subprocess
import sys
import tempfile

from PIL import Image, ImageChops

ROOT = pathlib.Path(__file__).resolve().parents[1]
WIDTHS = {1: 740, 2: 1100}  # by the number of parts in a row
# Each picture's rows of parts: a folder in results, and how a heading in its report begins.
MAP, DERIVATIVE = "The fractures", "Drawdown and its derivative"
PICTURES = {
    "well-test": [[("well-test", MAP)], [("well-test", DERIVATIVE)]],
    "gallery-fit": [[("pumping-test-fit", "Parameters")], [("pumping-test-fit", DERIVATIVE)]],
    "gallery-outcrop": [[("outcrop", MAP), ("outcrop-upscale", "Conductivity by")]],
    "gallery-borehole": [[("borehole", MAP), ("borehole", "Flow log")]],
    "gallery-tracer": [[("tracer", MAP), ("tracer", "Breakthrough")]],
    "gallery-doublet": [[("doublet", MAP), ("doublet", "Temperature at")]],
}
KEEP_ONE_PART = """<style>
  body { background: #fff } main { padding: 0 } section { border: 0; margin: 0; padding: 8px }
  select, input, p.quiet, section > .quiet, .row:has(#most) { display: none }
  section:has(.solid) .views { display: none }
  .solid .row > :not(.compass), .solid figcaption { display: none }
  .compass { position: absolute; margin-top: 70px } #diagnostic svg { font-size: 15px }
</style><script>
  const heading = [...document.querySelectorAll("h2")].find((h) => h.textContent.startsWith(%s));
  document.querySelector("main").replaceChildren(heading?.parentNode ?? "");
  const picker = heading?.querySelector("select");
  picker?.replaceWith(picker.selectedOptions[0].text);
  for (const select of document.querySelectorAll("select")) {
    if (select.options[0].text !== "linear time") continue;
    select.selectedIndex = 0;
    select.dispatchEvent(new Event("change"));
  }
</script></body>"""


def run_commands(folder):
    for name in "build", "examples":
        (folder / name).symlink_to(ROOT / name)
    commands = re.findall(r"^build/.*", (ROOT / "scripts/demo.sh").read_text(), re.M)
    commands += re.findall(r"^```sh\n(.*?)^```", (ROOT / "docs/gallery.md").read_text(),
                           re.S | re.M)
    subprocess.run(["bash", "-ec", "\n".join(commands)], cwd=folder, check=True,
                   env=dict(os.environ, PATH=f"{ROOT / 'build'}:{os.environ['PATH']}"))


def photograph(folder, report, heading, width):
    page, shot = folder / "part.html", folder / "part.png"
    text = (folder / "results" / report / "report.html").read_text()
    page.write_text(text.replace("</body>", KEEP_ONE_PART % json.dumps(heading)))
    subprocess.run([
        "chromium", "--headless", "--hide-scrollbars", "--no-first-run",
        "--disable-background-networking", "--disable-component-update",
        f"--user-data-dir={folder}/profile", "--virtual-time-budget=2000",
        f"--window-size={width},1200", f"--screenshot={shot}",
        page.as_uri()
    ] + ["--no-sandbox"] * (os.geteuid() == 0), check=True, capture_output=True)
    image = Image.open(shot).convert("RGB")
    drawn = ImageChops.invert(image).getbbox()
    if not drawn:
        sys.exit(f"the report of {report} has no part '{heading}'")
    return image.crop((0, 0, width, drawn[3] + 8))


def compose(folder, rows):
    width = WIDTHS[len(rows[0])]
    whole, top = Image.new("RGB", (width, 1200 * len(rows)), "white"), 0
    for row in rows:
        parts = [photograph(folder, *part, width // len(row)) for part in row]
        for k, part in enumerate(parts):
            whole.paste(part, (k * part.width, top))
        top += max(part.height for part in parts)
    return whole.crop((0, 0, width, top))


with tempfile.TemporaryDirectory() as scratch:
    run_commands(pathlib.Path(scratch))
    for name in sys.argv[1:] or PICTURES:
        picture = compose(pathlib.Path(scratch), PICTURES[name])
        picture.quantize(256, Image.Quantize.MEDIANCUT,
                         kmeans=2).save(ROOT / f"docs/images/{name}.png", optimize=True)
