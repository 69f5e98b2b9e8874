"""Fit and predict: Study and Settings in, one Result out."""

from core.analysis.editors import form
from core.analysis.fitting import Fit
from core.analysis.flow import analyze, answers, fit
from core.analysis.units import unit_fan

__all__ = ["Fit", "analyze", "answers", "fit", "form", "unit_fan"]
