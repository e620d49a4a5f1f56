"""Set up a virtual environment, then start the dashboard or, with `test`, run the tests.

python3 run.py [Streamlit's options]
python3 run.py test [quick] [pytest's options]
python3 run.py install    (only installs, with the tools for development)
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
MARK = ENVIRONMENT / "made-by-anchor-crc"
CONSTRAINTS = "constraints.txt"
NEWEST_PYTHON = (3, 15)


def create_environment() -> None:
    """Use the .venv that is there, or make one. Only a folder that carries our mark is ever cleared."""
    if PYTHON.exists() and has_pip():
        return
    if ENVIRONMENT.is_symlink() or (ENVIRONMENT.exists() and not may_clear()):
        sys.exit(
            ".venv was not made by run.py and has no working pip, so it was left as it is. Either add pip to it "
            "(`uv pip install pip`, or its Python with `-m ensurepip`), or rename it. Then run this again."
        )
    print("Making a virtual environment in .venv", flush=True)
    try:
        # The mark is written first and never removed, so that an interrupted attempt can be repeated.
        ENVIRONMENT.mkdir(exist_ok=True)
        MARK.write_text("run.py made this folder, and may clear it.\n")
        for entry in set(ENVIRONMENT.iterdir()) - {MARK}:
            shutil.rmtree(entry) if entry.is_dir() and not entry.is_symlink() else entry.unlink()
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    except (OSError, subprocess.CalledProcessError, SystemExit):
        sys.exit("Could not make .venv. Check that this folder is writable; on Debian or Ubuntu, install python3-venv.")


def has_pip() -> bool:
    return any(path.stem in ("pip", "pip3") for path in PYTHON.parent.iterdir())


def may_clear() -> bool:
    return MARK.exists() or (ENVIRONMENT.is_dir() and not any(ENVIRONMENT.iterdir()))


def install(requirements: str) -> None:
    """Only when it or the constraints have changed since the last time, so that a later start needs no network."""
    digest = hashlib.sha256((ROOT / requirements).read_bytes() + (ROOT / CONSTRAINTS).read_bytes()).hexdigest()
    stamp = ENVIRONMENT / f"{requirements}.sha256"
    if stamp.exists() and stamp.read_text() == digest:
        return
    print(f"Installing {requirements}. The first time, this takes a minute or two.", flush=True)
    if python("-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r", requirements, *constraints()):
        sys.exit(
            "The installation failed; pip's message is above. Check the network, and run this again. "
            f"If a version in {CONSTRAINTS} does not exist for this computer, delete its line there."
        )
    stamp.write_text(digest)


def constraints() -> "list[str]":
    """The tested versions, unless the environment's Python is too new to have builds of them."""
    if python("-c", f"import sys; sys.exit(sys.version_info[:2] > {NEWEST_PYTHON})") == 0:
        return ["-c", CONSTRAINTS]
    print(f"This Python is newer than any that {CONSTRAINTS} serves, so the libraries' versions are untested.")
    return []


def python(*arguments: str) -> int:
    command = [str(PYTHON), *arguments]
    return subprocess.run(command, cwd=ROOT, check=False).returncode


def pytest_options(arguments: "list[str]") -> "list[str]":
    if arguments[:1] == ["quick"]:
        arguments = ["-m", "not slow", *arguments[1:]]
    return ["--numprocesses", "2", "--dist", "worksteal", *arguments]


def main(arguments: "list[str]") -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Anchor CRC needs Python 3.11 or later. Install one, and run this with it.")
    create_environment()
    install("requirements.txt")
    if arguments[:1] == ["test"]:
        install("requirements-test.txt")
        sys.exit(python("-m", "pytest", *pytest_options(arguments[1:])))
    if arguments == ["install"]:
        install("requirements-test.txt")
        install("requirements-dev.txt")
        return
    # The working folder stays the user's, since it may hold their config file. -P keeps it off Python's path.
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    start = [str(PYTHON), "-P", "-m", "crc_ui.launcher", *arguments]
    if os.name == "nt":
        sys.exit(subprocess.run(start, check=False).returncode)
    # Becoming the server means that whatever stops this process stops the dashboard too.
    os.execv(PYTHON, start)


if __name__ == "__main__":
    main(sys.argv[1:])
