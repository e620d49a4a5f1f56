"""Set up a virtual environment, then start the dashboard or, with `test`, run the tests.

python3 run.py [Streamlit's options]
python3 run.py test [pytest's options]
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def create_environment() -> None:
    # An interrupted attempt leaves a Python without pip, so pip is what shows that it is whole.
    if PYTHON.exists() and any(PYTHON.parent.glob("pip*")):
        return
    print("Making a virtual environment in .venv", flush=True)
    try:
        venv.create(ENVIRONMENT, with_pip=True, clear=True, symlinks=os.name != "nt")
    except (OSError, subprocess.CalledProcessError, SystemExit):
        sys.exit("Could not make .venv. Check that this folder is writable; on Debian or Ubuntu, install python3-venv.")


def install(requirements: str) -> None:
    """Only when the file has changed since it was last installed, so that a later start needs no network."""
    digest = hashlib.sha256((ROOT / requirements).read_bytes()).hexdigest()
    stamp = ENVIRONMENT / f"{requirements}.sha256"
    if stamp.exists() and stamp.read_text() == digest:
        return
    print(f"Installing {requirements}. The first time, this takes a minute or two.", flush=True)
    if python("-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r", requirements):
        sys.exit("The installation failed; pip's message is above. Check the network, and run this again.")
    stamp.write_text(digest)


def python(*arguments: str) -> int:
    command = [str(PYTHON), *arguments]
    return subprocess.run(command, cwd=ROOT, check=False).returncode


def main(arguments: "list[str]") -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Anchor CRC needs Python 3.11 or later. Install one, and run this with it.")
    create_environment()
    install("requirements.txt")
    if arguments[:1] == ["test"]:
        install("requirements-test.txt")
        sys.exit(python("-m", "pytest", "--numprocesses", "2", "--dist", "loadfile", *arguments[1:]))
    start = ["-m", "crc_ui.launcher", *arguments]
    if os.name == "nt":
        sys.exit(python(*start))
    # Becoming the server means that whatever stops this process stops the dashboard too.
    os.chdir(ROOT)
    os.execv(PYTHON, [str(PYTHON), *start])


if __name__ == "__main__":
    main(sys.argv[1:])
