"""Makes the README's picture from a figure of a report, as Chromium shows it.

The study has `insolation = { stations = ["epw:719240"] }`. That station is Resolute's typical year.

python -m tests.support.picture REPORT/figures/all-sky-scatter.svg docs/insolation.png
"""

import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageChops, ImageOps

from tests.support.browser import chromium

WIDTH_PX, SCALE, MARGIN_PX = 800, 1.5, 12


def take(figure, picture):
    with tempfile.TemporaryDirectory() as folder:
        page, shot = Path(folder, "figure.html"), Path(folder, "figure.png")
        page.write_text(f'<img src="{figure.resolve().as_uri()}" width="{WIDTH_PX}">', encoding="utf-8")
        window = f"--window-size={WIDTH_PX + 100},{WIDTH_PX}"
        chromium(page, f"--screenshot={shot}", window, f"--force-device-scale-factor={SCALE}", "--disable-lcd-text")
        with Image.open(shot) as opened:
            whole = opened.convert("RGB")
    cropped = ImageOps.expand(whole.crop(ImageChops.invert(whole).getbbox()), MARGIN_PX, "white")
    # A palette keeps the file small.
    cropped.quantize(256, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE).save(picture, optimize=True)


if __name__ == "__main__":
    take(*map(Path, sys.argv[1:]))
