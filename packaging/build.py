"""Builds the program as a folder that needs no Python, and an archive of it: python packaging/build.py"""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import tarfile
import tomllib
from pathlib import Path

from pins import HERE, PYTHON, ROOT, RUNTIME, TOOLS, uv

WINDOWS = sys.platform == "win32"
VERSION = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--into", type=Path, default=ROOT, help="the folder in which build/ and dist/ are made")
    base = parser.parse_args().into.resolve()
    if sys.platform not in ("linux", "win32"):
        sys.exit("The bundle is built on Linux and on Windows. Elsewhere, install the package: see docs/install.md.")
    work, dist = base / "build" / "bundle", base / "dist"
    python = make_environment(work / "environment")
    freeze = (python, "-m", "PyInstaller", "--noconfirm", "--clean", "--log-level", "WARN")
    # From the work folder, so that the installed wheel is what gets frozen, and not the checkout.
    subprocess.run([*freeze, "--workpath", work, "--distpath", dist, HERE / "wearline.spec"], cwd=work, check=True)
    folder = dist / "wearline"
    shutil.copytree(work / "wearline" / "beside", folder, dirs_exist_ok=True)
    name = f"wearline-{VERSION}-{'windows' if WINDOWS else 'linux'}-{platform.machine().lower()}"
    made = finish_windows(folder, name) if WINDOWS else finish_linux(folder, name)
    for path in (folder, *made):
        print(f"{path}: {megabytes(path):.0f} MB")


def make_environment(folder: Path) -> Path:
    """Only the pinned packages and Wearline's own wheel, so that nothing else can find its way into the bundle."""
    python = folder / ("Scripts/python.exe" if WINDOWS else "bin/python")
    uv("venv", "--quiet", "--clear", "--no-project", "--python", PYTHON, folder)
    install = ("pip", "install", "--quiet", "--python", python, "--no-deps")
    uv(*install, "--only-binary", ":all:", "--requirements", RUNTIME, "--requirements", TOOLS)
    uv(*install, "--reinstall-package", "wearline", ROOT)
    uv("pip", "check", "--quiet", "--python", python)
    return python


def finish_linux(folder: Path, name: str) -> list[Path]:
    shutil.copytree(HERE / "linux", folder, dirs_exist_ok=True)
    (folder / "install.sh").chmod(0o755)

    def unowned(entry: tarfile.TarInfo) -> tarfile.TarInfo:
        entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "", ""
        return entry

    archive = folder.parent / f"{name}.tar.gz"
    with tarfile.open(archive, "w:gz", compresslevel=6) as stream:
        stream.add(folder, folder.name, filter=unowned)
    return [archive]


def finish_windows(folder: Path, name: str) -> list[Path]:
    archive = Path(shutil.make_archive(str(folder.parent / name), "zip", folder.parent, folder.name))
    usual = Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS")
    makensis = shutil.which("makensis") or shutil.which("makensis", path=usual)
    if makensis is None:
        print("NSIS was not found, so there is no installer. The archive works without one.")
        return [archive]
    installer = folder.parent / f"{name}-setup.exe"
    defined = (f"-DVERSION={VERSION}", f"-DBUNDLE={folder}", f"-DINSTALLER={installer}")
    subprocess.run([makensis, "-V2", *defined, HERE / "windows" / "installer.nsi"], check=True)
    return [archive, installer]


def megabytes(path: Path) -> float:
    return sum(each.lstat().st_size for each in (path, *path.rglob("*")) if each.is_file()) / 1e6


if __name__ == "__main__":
    main()
