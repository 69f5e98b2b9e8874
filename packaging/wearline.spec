# PyInstaller runs this inside the environment that build.py makes, where Wearline is installed from its wheel.
import sys
from importlib.util import find_spec
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

sys.path.append(SPECPATH)
import icons
import licences
import trim

beside = Path(workpath) / "beside"  # build.py puts what is here beside the program
beside.mkdir(exist_ok=True)
icon = icons.write(Path(find_spec("resources").origin).parent / "icons" / "wearline.svg", beside)

analysis = Analysis(
    [find_spec("main").origin],
    datas=collect_data_files("resources"),
    hiddenimports=[*collect_submodules("core"), *collect_submodules("gui")],  # some load only when first used
    excludes=trim.unused_modules(),
    runtime_hooks=[str(Path(SPECPATH) / "startup.py")],
    hooksconfig={"matplotlib": {"backends": ["svg"]}},
)
files = trim.trimmed(analysis.binaries + analysis.datas)
licences.write(files + analysis.pure, beside / "licences")
if sys.platform == "linux":
    files = [trim.stripped(entry, Path(workpath) / "stripped") for entry in files]

modules = PYZ(analysis.pure)
shared = {"exclude_binaries": True, "upx": False}
if sys.platform == "win32":
    programs = [
        EXE(modules, analysis.scripts, name="wearline-window", console=False, icon=str(icon), **shared),
        EXE(modules, analysis.scripts, name="wearline", console=True, icon=str(icon), **shared),
    ]
else:
    programs = [EXE(modules, analysis.scripts, name="wearline", **shared)]
COLLECT(*programs, files, name="wearline", upx=False)
