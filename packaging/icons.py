"""The program's icon in the form that each system wants, drawn from its one SVG file."""

import shutil
import sys
from pathlib import Path

import typst
from PIL import Image

_SIZES = (16, 24, 32, 48, 64, 128, 256)


def write(svg: Path, folder: Path) -> Path:
    if sys.platform != "win32":
        return Path(shutil.copyfile(svg, folder / "wearline.svg"))
    return write_ico(svg, folder / "wearline.ico")


def write_ico(svg: Path, path: Path) -> Path:
    page = f'#set page(width: 256pt, height: 256pt, margin: 0pt, fill: none)\n#image("/{svg.name}", width: 100%)'
    path.write_bytes(typst.compile(page.encode(), root=str(svg.parent), format="png", ppi=72))  # type: ignore[type-var]
    with Image.open(path) as image:
        drawn = image.copy()
    drawn.save(path, "ICO", sizes=[(size, size) for size in _SIZES])
    return path
