import re
from xml.etree import ElementTree

import numpy as np
import pytest

from core.plots import Axis, Band, Figure, Line, Paths, Points, Rule
from core.report import figure_svg
from core.report.columns import fit_columns
from core.report.fonts import text_width
from core.report.marks import colour_of
from core.report.scales import Scale
from tests.core.presentation.studies import HOSTILE


def elements(svg, tag):
    return list(ElementTree.fromstring(svg).iter(f"{{http://www.w3.org/2000/svg}}{tag}"))


def test_every_label_stays_text():
    x = np.array([1.0, 2.0])
    layers = (Line(x, x, 0, f"_{HOSTILE}"), Rule("y", 1.5, f"r{HOSTILE}"), Points(x, x, 1, "a\x00b"))
    svg = figure_svg(Figure("k", f"t{HOSTILE}", Axis(f"x{HOSTILE}"), Axis(f"y{HOSTILE}"), layers, f"c{HOSTILE}"))
    assert {"a b", *(mark + HOSTILE for mark in "_rtxyc")} <= {text.text for text in elements(svg, "text")}


@pytest.mark.parametrize(("log", "ticks"), [(False, ("200", "1,000")), (True, ("10", "1,000"))])
def test_a_line_ends_at_the_ticks_that_bear_its_values(log, ticks):
    x = np.array([float(tick.replace(",", "")) for tick in ticks])
    axis = Axis("x", log, (5.0, 1100.0))
    svg = figure_svg(Figure("k", "t", axis, Axis("y"), (Line(x, np.array([0.1, 0.2]), 3),)))
    line = next(path for path in elements(svg, "path") if colour_of(3).lower() in path.get("style", ""))
    places = {text.text: float(text.get("x")) for text in elements(svg, "text")}
    drawn = [float(each) for each in re.findall(r"[ML] ([\d.]+)", line.get("d"))]
    assert drawn == pytest.approx([places[tick] for tick in ticks], abs=0.01)


@pytest.mark.parametrize("values", [[], [0.0], [np.nan, np.inf], [-1.0, 1e300], [1e-300, 3e-300], [1e6, 1e6 + 1e-6]])
@pytest.mark.parametrize("log", [False, True])
def test_awkward_values_still_give_a_plot(values, log):
    x = np.array(values, float)
    layers = (Line(x, x), Band(x, x, x), Points(x, x, lower=x, upper=x), Paths(x, x, np.zeros(len(x), int)))
    svg = figure_svg(Figure("k", "Title", Axis("x", log), Axis("y", log), layers))
    assert "Title" in {text.text for text in elements(svg, "text")}
    assert "nan" not in svg


@pytest.mark.parametrize(
    ("scale", "labels"),
    [
        (Scale(-0.02, 1.04, False), ["0.0", "0.2", "0.4", "0.6", "0.8", "1.0"]),
        (Scale(0, 280000, False), ["0", "100,000", "200,000"]),
        (Scale(0, 2.5e-9, False), ["0", "1×10⁻⁹", "2×10⁻⁹"]),
        (Scale(800, 3e5, True), ["1,000", "10,000", "100,000"]),
        (Scale(0.5, 2e9, True), ["10⁰", "10²", "10⁴", "10⁶", "10⁸"]),
    ],
)
def test_ticks_are_round_and_clear_of_each_other(scale, labels):
    assert [text for _, text in scale.ticks(Axis(""), 21, upright=False)] == labels


def test_numbers_keep_their_width_beside_long_text():
    rows = [["words " * 80, "1,234,567,890", "x" * 200]]
    size, widths = fit_columns(["Model", "B10", "Remark"], rows, [False, True, False], [False], 490)
    assert sum(widths) == pytest.approx(490)
    assert widths[1] > size * text_width(rows[0][1]) + 8
