"""The report's typeface, how wide a text is in it, and which of this PC's fonts can print the rest."""

import logging
import unicodedata
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import matplotlib
import typst
from fontTools.ttLib import TTFont

FAMILY = "DejaVu Sans"
FOLDER = Path(matplotlib.get_data_path()) / "fonts" / "ttf"  # so that a PC without DejaVu prints the same

# The same ideograph is drawn differently in each language, so the order matters.
_CHINESE = ("Noto Sans CJK SC", "Source Han Sans SC", "Microsoft YaHei", "PingFang SC", "SimHei", "SimSun")
_JAPANESE = ("Noto Sans CJK JP", "Source Han Sans JP", "Yu Gothic", "Meiryo", "Hiragino Sans", "MS Gothic")
_UNSEEN = ("Cc", "Cf", "Mn", "Zs")  # controls, joiners, variation selectors and spaces

logging.getLogger("fontTools").setLevel(logging.ERROR)  # it remarks on every quirk of the system's fonts


@cache
def installed() -> typst.Fonts:
    return typst.Fonts(font_paths=[FOLDER])


@cache
def _widths() -> dict[str, float]:
    with TTFont(FOLDER / "DejaVuSans.ttf", lazy=True) as font:
        advances, em = font["hmtx"], font["head"].unitsPerEm
        return {chr(code): advances[glyph][0] / em for code, glyph in font.getBestCmap().items()}


def text_width(text: str) -> float:
    """In multiples of the font's size. What the typeface lacks is mostly ideographs, which are square."""
    widths = _widths()
    return sum(widths.get(character, 1.0) for character in text)


def families_for(text: str) -> tuple[list[str], str]:
    """The families that print `text`, in order of preference; and the characters that none has."""
    missing = {each for each in set(text) - _widths().keys() if unicodedata.category(each) not in _UNSEEN}
    kana = any("\u3040" <= character <= "\u30ff" for character in missing)
    preferred = (*_JAPANESE, *_CHINESE) if kana else (*_CHINESE, *_JAPANESE)

    def preference(font: typst.FontInfo) -> tuple[int, bool, int]:
        rank = preferred.index(font.family) if font.family in preferred else len(preferred)
        return rank, "Sans" not in font.family, abs(font.weight - 400)

    families, tried = [FAMILY], set()
    for font in sorted(installed().fonts(), key=preference) if missing else ():
        # A last-resort font has a box for every character.
        if font.path and font.family not in tried and "lastresort" not in font.family.replace(" ", "").casefold():
            tried.add(font.family)
            if found := _covered(font.path, font.index, missing):
                families.append(font.family)
                missing -= found
        if not missing:
            break
    return families, "".join(sorted(missing))


def _covered(path: str, index: int, characters: Iterable[str]) -> set[str]:
    try:
        with TTFont(path, fontNumber=index, lazy=True) as font:
            # Numbers serve as glyph names, which saves reading those of a font with 65,000 glyphs.
            font.setGlyphOrder([str(glyph) for glyph in range(font["maxp"].numGlyphs)])
            known = font.getBestCmap() or {}
    except Exception:  # a damaged font fails in any of many ways, and merely prints nothing
        return set()
    return {character for character in characters if ord(character) in known}
