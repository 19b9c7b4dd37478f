"""Look through a lesson's slides: python tools/slides.py NOTEBOOK ... [--out DIR]

Runs a copy in JupyterLab in Chromium and presents it at 16:9. Reports overflow, raw TeX,
MathJax errors and widget errors, and saves a screenshot of each slide and contact sheets.
"""

import argparse
import sys
from pathlib import Path

import browser
from PIL import Image, ImageDraw


def inspect(notebook: Path, out: Path, width: int) -> int:
    """Walk one lesson's slides, print what is wrong, and return the number of faults."""
    out.mkdir(parents=True, exist_ok=True)
    for old in [*out.glob("slide-[0-9]*.png"), *out.glob("sheet-[0-9]*.png")]:
        old.unlink()
    shots, heights, on_slides = [], [], []
    with browser.open_lesson(notebook, width) as page:
        found = dict.fromkeys(browser.faults(page), "on opening")
        browser.run_all(page)
        found |= dict.fromkeys(browser.faults(page), "after Run All")
        for number, (height, faults) in enumerate(browser.slides(page), start=1):
            shots.append(out / f"slide-{number:02}.png")
            page.screenshot(path=shots[-1])
            heights.append(f"{number}:{height:.0%}")
            on_slides += [(fault, f"slide {number}") for fault in faults]
    report = [pair for pair in found.items() if pair[0] not in dict(on_slides)] + on_slides
    for number, first in enumerate(range(0, len(shots), 9), start=1):
        contact_sheet(shots[first : first + 9]).save(out / f"sheet-{number}.png")
    print(f"{notebook.name}: {len(shots)} slides, {len(report)} faults, pictures in {out}")
    print("  heights", *heights)
    for fault, place in report:
        print(f"  {place}: {fault}")
    return len(report)


def contact_sheet(shots: list[Path]) -> Image.Image:
    """Up to nine screenshots, three to a row, each under its name."""
    sheet = Image.new("RGB", (3 * 650, (len(shots) + 2) // 3 * 385), "lightgrey")
    for index, shot in enumerate(shots):
        left, top = index % 3 * 650 + 5, index // 3 * 385
        sheet.paste(Image.open(shot).resize((640, 360), Image.Resampling.LANCZOS), (left, top + 20))
        ImageDraw.Draw(sheet).text((left, top + 2), shot.stem, fill="black", font_size=15)
    return sheet


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebooks", nargs="+", type=Path, metavar="NOTEBOOK")
    parser.add_argument("--out", type=Path, default=browser.ROOT / "build/slides", metavar="DIR")
    parser.add_argument("--width", type=int, default=1280, help="of the screen, in pixels")
    args = parser.parse_args()
    if not browser.find_chromium():
        parser.error("Chromium is not on PATH.")
    for notebook in args.notebooks:
        if not notebook.is_file():
            parser.error(f"There is no notebook {notebook}.")
    return int(sum(inspect(path, args.out / path.stem, args.width) for path in args.notebooks) > 0)


if __name__ == "__main__":
    sys.exit(main())
