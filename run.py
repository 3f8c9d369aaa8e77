#!/usr/bin/env python3
"""Sets Pipedesk up in .venv, then runs it. It needs nothing but Python 3.11 or later.

python3 run.py                  opens the app on a sample; with no display, routes and exports the sample
python3 run.py test [ARGUMENTS] runs the tests, and hands the arguments to pytest
python3 run.py ARGUMENTS        runs `pipedesk ARGUMENTS`
"""

import ctypes
import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

# An old Python has to parse this whole file to get here, so it keeps to the syntax of 3.6.
OLDEST_PYTHON = (3, 11)
if sys.version_info < OLDEST_PYTHON:
    sys.exit(
        f"Pipedesk needs Python 3.11 or later, and this is {sys.version.split()[0]}. "
        "Install a newer Python and run this file with it, as in: python3.11 run.py"
    )

SAMPLE = "two-decks"
ON_ALL_CORES = ["--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal"]

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PIPEDESK = [str(PYTHON), "-m", "pipedesk"]
UNFINISHED = VENV / "install-unfinished"
COMPILE = """
import sys
from pipedesk.routing import warm_up
warm_up(on_compiling=lambda share: print(f"Compiling the routers for this computer: {share:.0%}", file=sys.stderr))
"""

# Found by loading them, since releases rename the packages.
WINDOW_LIBRARIES = {
    "libGL.so.1": "libgl1",
    "libEGL.so.1": "libegl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libfontconfig.so.1": "libfontconfig1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-shape.so.0": "libxcb-shape0",
}


def main(arguments: list[str]) -> int:
    if arguments[:1] == ["test"]:
        install_system_packages(missing_window_packages() + ([] if shutil.which("Xvfb") else ["xvfb"]))
        set_up(for_tests=True)
        return subprocess.call([PYTHON, "-m", "pytest", *(arguments[1:] or ON_ALL_CORES)], cwd=ROOT)
    if sys.platform != "linux" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        install_system_packages(missing_window_packages())
    set_up(for_tests=False)
    if arguments:
        return hand_over(arguments)
    problem = display_problem()
    if not problem:
        return hand_over([SAMPLE])
    say(f"{problem}\nRouting the sample {SAMPLE} without the window instead.")
    return route_sample()


def set_up(for_tests: bool) -> None:
    """Installs into .venv, unless it already holds what pyproject.toml asks for."""
    # The install points at this folder, so a checkout that has moved needs a new one.
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    stamps = [VENV / "installed-app", *([VENV / "installed-tests"] if for_tests else [])]
    usable = PYTHON.exists() and not UNFINISHED.exists()
    if usable and all(stamp.exists() and stamp.read_text() == wanted for stamp in stamps):
        return
    say(f"Installing Pipedesk and its libraries into {VENV}. The first time takes a few minutes.")
    if not usable or not succeeds([str(PYTHON), "-m", "pip", "--version"]):
        make_venv()
    UNFINISHED.touch()
    if not installs(".[cad,dev]" if for_tests else ".[cad]"):
        # The CAD libraries are not built for every computer, and all else works without them.
        if not installs(".[dev]" if for_tests else "."):
            sys.exit("The install failed, and pip says why above. Mend that, then run this again.")
        say(f"Pipedesk is installed without IFC and STEP. To try again: {PYTHON} -m pip install -e '.[cad]'")
    for stamp in stamps:
        stamp.write_text(wanted)
    UNFINISHED.unlink()
    subprocess.call([PYTHON, "-c", COMPILE], cwd=ROOT)  # should it fail, the first route compiles instead


def installs(target: str) -> bool:
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--editable", target]
    return subprocess.call(pip, cwd=ROOT, stdout=sys.stderr) == 0


def make_venv() -> None:
    """Starts afresh: an install that was cut short can leave half a library that pip takes for a whole one."""
    venv = [sys.executable, "-m", "venv", "--clear", str(VENV)]
    package = f"python3.{sys.version_info.minor}-venv"
    if importlib.util.find_spec("ensurepip"):
        made = succeeds(venv)
    else:  # Debian ships that module apart. A pip that is already here can stand in for it.
        borrow_pip = [sys.executable, "-m", "pip", "--python", str(PYTHON), "install", "pip"]
        made = succeeds([*venv, "--without-pip"]) and succeeds(borrow_pip)
        if not made:
            install_system_packages([package])
            made = succeeds(venv)
    if not made:
        sys.exit(f"Cannot make {VENV}. Check that the folder is writable and, on Debian, that {package} is installed.")


def missing_window_packages() -> list[str]:
    def loads(library: str) -> bool:
        try:
            ctypes.CDLL(library)
        except OSError:
            return False
        return True

    return [package for library, package in WINDOW_LIBRARIES.items() if not loads(library)]


def install_system_packages(packages: list[str]) -> None:
    """On Debian and its kin. Where that fails or is declined, whatever needs a package names it later."""
    if not packages or sys.platform != "linux" or not shutil.which("apt-get"):
        return
    say(f"These system packages are missing: {' '.join(packages)}")
    is_root = os.geteuid() == 0
    if is_root or (shutil.which("sudo") and agrees("Install them with sudo apt-get?")):
        apt = [*([] if is_root else ["sudo"]), "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
        subprocess.call([*apt, "update"], stdout=sys.stderr)  # one dead source fails it, and the rest still serve
        if subprocess.call([*apt, "install", "--yes", "--no-install-recommends", *packages], stdout=sys.stderr) == 0:
            return
    say(f"They were not installed. To install them, run as root: apt-get install {' '.join(packages)}")


def agrees(question: str) -> bool:
    if not (sys.stdin and sys.stdin.isatty()):
        return False
    try:
        return input(f"{question} [y/N] ").strip().lower() in ("y", "yes")
    except EOFError:
        return False


def display_problem() -> str:
    ask = "from pipedesk.app.launch import display_problem; print(display_problem() or '')"
    return subprocess.run([PYTHON, "-c", ask], stdout=subprocess.PIPE, text=True).stdout.strip()


def route_sample() -> int:
    folder = ROOT / "output"
    folder.mkdir(exist_ok=True)
    result, *exports = (str(folder / f"{SAMPLE}.{extension}") for extension in ("json", "stl", "png"))
    commands = [["route", SAMPLE, "-o", result], *(["export", SAMPLE, "--result", result, "-o", x] for x in exports)]
    for command in commands:  # each says what it wrote
        status = subprocess.call([*PIPEDESK, *command])
        if status:
            return status
    return 0


def hand_over(arguments: list[str]) -> int:
    """Becomes `pipedesk` where the system allows it, so that Ctrl+C reaches it alone."""
    if os.name == "posix":
        os.execv(PYTHON, [*PIPEDESK, *arguments])
    return subprocess.call([*PIPEDESK, *arguments])


def succeeds(command: list[str]) -> bool:
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit("Stopped. Run it again to carry on.")
    except OSError as error:
        sys.exit(f"Cannot set Pipedesk up: {error}")
