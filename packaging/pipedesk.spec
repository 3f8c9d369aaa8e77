"""PyInstaller's recipe, for every system. build.py runs it."""

import re
import sys
from importlib.util import find_spec
from pathlib import Path
from pkgutil import iter_modules

from PIL import ImageQt
from PyInstaller.utils.hooks import collect_data_files, collect_dynamic_libs, collect_submodules, copy_metadata
from PySide6.QtCore import QSize
from PySide6.QtGui import QImageReader

import pipedesk
from pipedesk.model.bundled import resource

# Graphics drivers load into the app, and fail on libraries older than their own system's. So on Linux it takes along
# only what Python needs, and the small X11 helpers that a desktop may lack.
SYSTEM_LIBRARIES = [
    *(f"lib{name}.so*" for name in ("bz2", "crypto", "ffi", "lzma", "sqlite3", "ssl", "uuid")),
    *(f"libxcb-{name}.so*" for name in ("cursor", "icccm", "image", "keysyms", "render-util", "shape", "util")),
]


def folder_of(package):
    return Path(find_spec(package).origin).parent


def modules_in(package):
    """Without importing any."""
    home = folder_of(package)
    paths = (path.relative_to(home.parent).with_suffix("") for path in home.rglob("*.py"))
    return [".".join(path.parts).removesuffix(".__init__") for path in paths]


def vtk_modules():
    """PyVista imports each on first use, by a name that PyInstaller cannot follow."""
    names = (f"vtkmodules.{module.name}" for module in iter_modules([str(folder_of("vtkmodules"))]))
    helpers = (name for name in modules_in("vtkmodules") if name.startswith(("vtkmodules.util", "vtkmodules.numpy")))
    return [*(name for name in names if name.startswith("vtkmodules.vtk")), *helpers]


def scipy_parts():
    """The routers reach them through the name `scipy`, which PyInstaller cannot follow either."""
    sources = (path.read_text(encoding="utf-8") for path in folder_of("pipedesk").rglob("*.py"))
    return sorted({part for source in sources for part in re.findall(r"\bscipy\.[a-z]+(?:\.csgraph)?", source)})


def icon():
    """PyInstaller makes the system's own format of it."""
    reader = QImageReader(str(resource("icon.svg")))
    reader.setScaledSize(QSize(1024, 1024))
    ImageQt.fromqimage(reader.read()).save(path := Path(workpath, "icon.png"))
    return str(path)


def program(name, console):
    picture = None if sys.platform == "linux" else ICON
    # macOS names the file that was double-clicked in an event, and not as an argument.
    options = {"console": console, "icon": picture, "argv_emulation": sys.platform == "darwin", "upx": False}
    return EXE(modules, found.scripts, exclude_binaries=True, name=name, **options)


ICON = icon()
found = Analysis(
    [str(Path(SPECPATH, "entry.py"))],
    hiddenimports=[
        *modules_in("pipedesk"),
        *vtk_modules(),
        *scipy_parts(),
        *collect_submodules("pyscipopt"),
        *collect_submodules("filelock"),  # it imports its locks on first use
        "qtawesome",  # only its font is read, from where it would be imported
    ],
    datas=[
        *collect_data_files("pipedesk"),
        *collect_data_files("qtawesome"),
        *collect_data_files("ifcopenshell", includes=["util/**/*.json"]),
        *collect_data_files("cascadio", includes=["*.json"]),
        *copy_metadata("pipedesk", recursive=True),  # the libraries' licences are in it
        *copy_metadata("cascadio"),
        *copy_metadata("ifcopenshell"),
    ],
    binaries=collect_dynamic_libs("ifcopenshell", search_patterns=["*.so", "*.dylib", "*.dll"]),  # its plug-ins
    excludes=["tkinter", "readline", "curses"],
    module_collection_mode={"pipedesk": "pyz+py"},  # the kernel cache and the MILP solver read source files
)
if sys.platform == "linux":
    found.exclude_system_libraries(SYSTEM_LIBRARIES)
    # IfcOpenShell seeks its plug-ins beside its libraries, so those must not be loaded through links in another folder.
    for files in (found.binaries, found.datas):
        files[:] = [each for each in files if not (each[2] == "SYMLINK" and each[1].startswith("ifcopenshell/"))]
modules = PYZ(found.pure)
programs = [program("pipedesk", console=sys.platform != "darwin")]
if sys.platform == "win32":  # as with python and pythonw, one is for the terminal and one opens none
    programs.append(program("pipedeskw", console=False))
folder = COLLECT(*programs, found.binaries, found.datas, name="pipedesk")

if sys.platform == "darwin":
    PROJECT_TYPE = "pipedesk.project"
    BUNDLE(
        folder,
        name="Pipedesk.app",
        icon=ICON,
        bundle_identifier="pipedesk.app",
        version=pipedesk.__version__,
        info_plist={
            "CFBundleDocumentTypes": [
                {
                    "CFBundleTypeName": "Pipedesk project",
                    "CFBundleTypeRole": "Editor",
                    "LSHandlerRank": "Owner",
                    "LSItemContentTypes": [PROJECT_TYPE],
                }
            ],
            "UTExportedTypeDeclarations": [
                {
                    "UTTypeIdentifier": PROJECT_TYPE,
                    "UTTypeDescription": "Pipedesk project",
                    "UTTypeConformsTo": ["public.json"],
                    "UTTypeTagSpecification": {"public.filename-extension": ["pipedesk"]},
                }
            ],
        },
    )
