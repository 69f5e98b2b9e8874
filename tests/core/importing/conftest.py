import pytest

from core.errors import InputError
from core.importing import Recipe, import_study


class Lab:
    """Writes small files and imports them. In a table's text, " / " ends a row."""

    def __init__(self, folder):
        self.folder = folder

    def file(self, text, name="data.csv", encoding="utf-8"):
        (self.folder / name).write_bytes(f"{text}\n".replace(" / ", "\n").encode(encoding))
        return self.folder / name

    def imported(self, table, events=None, **choices):
        files = [self.file(table)] if isinstance(table, str) else table
        return import_study(files, Recipe(**choices), events and self.file(events, "events.csv"))

    def study(self, table, events=None, **choices):
        return self.imported(table, events, **choices).study

    def refusal(self, table, events=None, **choices):
        with pytest.raises(InputError) as caught:
            self.imported(table, events, **choices)
        return caught.value

    def cautions(self, table, events=None, **choices):
        return {caution.code for caution in self.study(table, events, **choices).cautions}

    def paths(self, table, **choices):
        """Each unit's (time, reading) pairs."""
        study = self.study(table, **choices)
        pairs = [list(zip(study.time[study.unit == unit], study.value[study.unit == unit], strict=True))
                 for unit in range(len(study.unit_names))]  # fmt: skip
        return dict(zip(study.unit_names, pairs, strict=True))

    def stresses(self, table, **choices):
        """By its unit of measure: the stress at each unit's last reading."""
        study = self.study(table, **choices)
        units = range(len(study.unit_names))
        return {each.quantity.unit: [each.values[study.unit == unit][-1] for unit in units] for each in study.stresses}


@pytest.fixture
def lab(tmp_path):
    return Lab(tmp_path)
