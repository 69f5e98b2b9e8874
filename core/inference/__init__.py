"""Fitting, ranking, bounds and checks, written once for every model."""
