"""Gathers the licence of each package and system library that the bundle carries."""

import re
import shutil
import subprocess
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

_NOTICES = re.compile(r"licen[sc]e|copying|notice|authors|\.(cyclonedx|cdx)\.json$", re.IGNORECASE)
_SHARED_TEXTS = Path("/usr/share/common-licenses")
_PREFACE = """\
Wearline's bundle carries the software listed below. Each folder here holds the licence of the part that it names, and,
where its makers publish one, the list of the components within it.

Qt and PySide6 are used under the GNU Lesser General Public License, version 3
(https://www.gnu.org/licenses/lgpl-3.0.html). They are unchanged, and are separate libraries in _internal/PySide6,
which you may replace with your own builds. Their source code is at https://code.qt.io.

"""


def write(entries: list[tuple[str, str, str]], folder: Path) -> None:
    """`entries` are PyInstaller's, each with the path of its source second."""
    shutil.rmtree(folder, ignore_errors=True)
    sources = {Path(source) for _, source, _ in entries if source}
    lines = [_python(folder)]
    for _, package in sorted({each.name.casefold(): each for each in metadata.distributions()}.items()):
        files = [Path(str(package.locate_file(file))) for file in package.files or ()]
        # PyInstaller's loader is the program file itself.
        if package.name != "wearline" and (package.name == "pyinstaller" or sources.intersection(files)):
            lines.append(_package(package, files, folder))
    lines += _system_libraries(sources, folder)
    (folder / "README.txt").write_text(_PREFACE + "\n".join(lines) + "\n", encoding="utf-8")


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)


def _python(folder: Path) -> str:
    homes = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    _copy(
        next(home / "LICENSE.txt" for home in homes if (home / "LICENSE.txt").exists()), folder / "python/LICENSE.txt"
    )
    return f"python {sys.version.split()[0]}: PSF-2.0"


def _package(package: metadata.Distribution, files: list[Path], folder: Path) -> str:
    for file in files:
        notice = _NOTICES.search(file.name) or "licenses" in file.parts[-4:]
        if notice and file.is_file() and file.suffix not in (".py", ".pyc", ".pyi"):
            inner = file.relative_to(str(package.locate_file(""))).parts[1:]
            _copy(file, folder.joinpath(package.name, *(part for part in inner if part != "licenses")))
    about = package.metadata
    named = [line.rpartition(" :: ")[2] for line in about.get_all("Classifier") or () if line.startswith("License")]
    stated = (about.get_all("License-Expression") or about.get_all("License") or [""])[0]
    licence = stated if 0 < len(stated) < 160 and "\n" not in stated else ", ".join(named) or "see its folder"
    return f"{package.name} {package.version}: {licence}"


def _system_libraries(sources: set[Path], folder: Path) -> list[str]:
    libraries = sorted(
        path.name for path in sources if path.parts[1:2] in (("lib",), ("lib64",), ("usr",)) and ".so" in path.name
    )
    if not libraries or not shutil.which("dpkg-query"):
        return [f"{name}: a library of the system on which the bundle was built" for name in libraries]
    search = ["dpkg-query", "--search", *(f"*/{name}" for name in libraries)]
    owners = subprocess.run(search, capture_output=True, text=True).stdout
    packages = sorted(set(re.findall(r"^([\w.+-]+):", owners, re.MULTILINE)))
    for name in packages:
        if (notice := Path("/usr/share/doc", name, "copyright")).exists():
            _copy(notice, folder / name / "copyright")
    shutil.copytree(_SHARED_TEXTS, folder / "common-licenses")
    return [*(f"{name}: see its folder" for name in packages), "common-licenses: the full texts to which these refer"]
