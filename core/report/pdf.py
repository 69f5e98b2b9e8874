"""The ways to ask for a drawn report. Each imports the typesetter itself, which takes about half a second."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from core.analysis.results import Result
from core.errors import Caution
from core.files import write_atomically
from core.planning.results import PlanResult
from core.plots import Figure
from core.progress import Progress, silent
from core.report.contents import plan_report, result_report
from core.settings import ReportDetails


@dataclass(frozen=True)
class Rendered:
    content: bytes
    cautions: tuple[Caution, ...]  # about the printing, such as a missing font; those of the answer are in the report


@dataclass(frozen=True)
class Preview:
    pages: tuple[bytes, ...]  # PNG
    cautions: tuple[Caution, ...]


def render_pdf(
    result: Result, details: ReportDetails, progress: Progress = silent, import_notes: Sequence[str] = ()
) -> Rendered:
    from core.report.typeset import Typesetting

    setting = Typesetting.of(result_report(result, import_notes), details, progress)
    return Rendered(setting.pdf(), setting.cautions)


def preview_pages(
    result: Result, details: ReportDetails, progress: Progress = silent, ppi: int = 96, import_notes: Sequence[str] = ()
) -> Preview:
    from core.report.typeset import Typesetting

    setting = Typesetting.of(result_report(result, import_notes), details, progress)
    return Preview(setting.png_pages(ppi), setting.cautions)


def write_pdf(
    result: Result, details: ReportDetails, path: Path, progress: Progress = silent, import_notes: Sequence[str] = ()
) -> tuple[Caution, ...]:
    rendered = render_pdf(result, details, progress, import_notes)
    progress("Saving the report", 1.0)  # the last chance to cancel
    write_atomically(path, rendered.content, "pdf")
    return rendered.cautions


def write_plan_pdf(plan: PlanResult, details: ReportDetails, path: Path) -> tuple[Caution, ...]:
    from core.report.typeset import Typesetting

    setting = Typesetting.of(plan_report(plan), details, silent)
    write_atomically(path, setting.pdf(), "pdf")
    return setting.cautions


def figure_svg(figure: Figure) -> str:
    """One plot by itself, with its title, legend and caption."""
    from core.report.chart import chart_svg

    return chart_svg(figure, 480, 300, titled=True)
