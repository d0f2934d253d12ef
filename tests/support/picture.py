"""The README's picture: the site sheet of the demo's report, as Chromium shows it.

solarmet demo
python -m tests.support.picture data_lake/reports/demo-synthetic-arctic docs/report.png
"""

import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageChops

from tests.support.browser import chromium

PAGE_PX, SCALE, MARGIN_PX = 1000, 1.2, 24


def take(report, picture):
    page = (report / "index.html").read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder:
        sheet, shot = Path(folder, "sheet.html"), Path(folder, "sheet.png")
        sheet.write_text(page.replace("</style>", "nav, .chapter, footer { display: none; }</style>"), encoding="utf-8")
        chromium(
            sheet,
            f"--screenshot={shot}",
            f"--window-size={PAGE_PX},2000",
            f"--force-device-scale-factor={SCALE}",
            "--disable-lcd-text",
        )
        with Image.open(shot) as opened:
            whole = opened.convert("RGB")
    *_, bottom = ImageChops.invert(whole).getbbox()
    # A palette keeps the file small.
    cropped = whole.crop((0, 0, whole.width, bottom + MARGIN_PX))
    cropped.quantize(256, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE).save(picture, optimize=True)


if __name__ == "__main__":
    take(*map(Path, sys.argv[1:]))
