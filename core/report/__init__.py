"""A result as JSON, text, CSV files and a PDF. matplotlib and typst load only when something is drawn."""

from core.report.csv_files import write_csv
from core.report.json_output import plan_json, result_json
from core.report.pdf import Preview, Rendered, figure_svg, preview_pages, render_pdf, write_pdf, write_plan_pdf
from core.report.plan_sheet import write_plan_sheet
from core.report.text import plan_text, summary_text

__all__ = [
    "Preview",
    "Rendered",
    "figure_svg",
    "plan_json",
    "plan_text",
    "preview_pages",
    "render_pdf",
    "result_json",
    "summary_text",
    "write_csv",
    "write_pdf",
    "write_plan_pdf",
    "write_plan_sheet",
]
