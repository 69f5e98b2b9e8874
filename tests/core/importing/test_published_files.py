"""Files as their owners saved them. They may not be distributed, so these tests run only where they are at hand."""

from pathlib import Path

import pytest

from core.importing import import_study

DATA = Path(__file__).resolve().parents[4] / "shared" / "data"
pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="the published data are not here")


def study_of(name):
    return import_study([DATA / name]).study


def paths_of(study):
    return sorted(study.value[study.unit == unit].tolist() for unit in range(len(study.unit_names)))


@pytest.mark.parametrize(
    ("saved", "tidy"),
    [
        ("Stress.csv", "connector_stress_relaxation.csv"),
        ("GaAsLaser.csv", "gaas_laser.csv"),
        ("data_combined.csv", "electrolytic_capacitor.csv"),
        ("Resistor.csv", "carbon_film_resistor.csv"),
    ],
)
def test_a_file_as_saved_gives_what_its_tidy_copy_gives(saved, tidy):
    one, other = study_of(f"as-saved/{saved}"), study_of(f"public/{tidy}")
    assert paths_of(one) == paths_of(other)
    assert sorted(one.time) == sorted(other.time)
    assert one.cautions == other.cautions == ()


@pytest.mark.parametrize(
    ("name", "kind", "units", "rows", "last_time"),
    [
        ("as-saved/LED_ITR.txt", "paths", 12, 60, 250),
        ("as-saved/aluminumalloy_PEM.txt", "paths", 30, 210, 40_000),
        ("as-saved/Takeda_device_Tech.txt", "paths", 5, 175, 40_000),
        ("as-saved/AdhesiveBondB.csv", "destructive", 104, 104, 16),
        ("public/device_a_life.csv", "lives", 165, 165, 5000),
        ("public/drug_potency.csv", "paths", 6, 53, 24),
    ],
)
def test_the_counts_of_a_published_file(name, kind, units, rows, last_time):
    study = study_of(name)
    assert (study.kind, len(study.unit_names), len(study.time), study.time.max()) == (kind, units, rows, last_time)
