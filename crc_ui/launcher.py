"""The `anchor-crc-app` command."""

import gc
import os
import re
import sys
import tomllib
from collections.abc import Iterator, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

CONFIG = Path(".streamlit", "config.toml")
HOSTS = "server.allowedHosts"


def app_script() -> Path:
    """The home page: inside the package when it is installed, beside it in a checkout."""
    package = Path(__file__).parent
    in_checkout = package.parent / "streamlit_app.py"
    return in_checkout if in_checkout.exists() else package / "_app" / "streamlit_app.py"


def configure(arguments: list[str]) -> list[str]:
    """Let the user's config files overrule the app's, and keep the local host names allowed. Returns the arguments.

    Streamlit ranks the file beside the script above the user's, and environment variables above both.
    """
    ours = app_script().parent / CONFIG
    defaults = _settings(ours)
    for path in (Path.cwd() / CONFIG, Path.home() / CONFIG):
        if path.is_file() and not path.samefile(ours):
            for name, value in _settings(path).items():
                if name in defaults and _variable(name) not in os.environ:
                    os.environ[_variable(name)] = " ".join(value or ["*"]) if isinstance(value, list) else str(value)
                    if value != defaults[name]:
                        print(f"{path} sets {name} to {value}, in place of {defaults[name]}.", flush=True)

    # A list of hosts replaces the app's, and Streamlit shows a blank page under any name that is not on it.
    if os.environ.get(_variable(HOSTS)):
        os.environ[_variable(HOSTS)] += " " + " ".join(defaults[HOSTS])
    if any(argument.partition("=")[0] == f"--{HOSTS}" for argument in arguments):
        return [*(f"--{HOSTS}={host}" for host in defaults[HOSTS]), *arguments]
    return arguments


def _settings(path: Path) -> dict[str, Any]:
    def flat(table: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
        for name, value in table.items():
            yield from flat(value, f"{prefix}{name}.") if isinstance(value, dict) else [(prefix + name, value)]

    try:
        return dict(flat(tomllib.loads(path.read_text("utf-8")), ""))
    except (OSError, ValueError) as error:
        sys.exit(f"{path} cannot be read: {error}. Correct the file, or remove it.")


def _variable(name: str) -> str:
    """server.allowedHosts is STREAMLIT_SERVER_ALLOWED_HOSTS."""
    return "STREAMLIT_" + re.sub(r"\.|(?=[A-Z])", "_", name).upper()


def _freeze_libraries() -> None:
    """Streamlit collects garbage after every run, and sends nothing while it looks through the libraries' objects.

    What is frozen is never freed, so this must come before any visitor's data.
    """
    for name in ("crc_core", "pandas", "plotly.graph_objects"):
        import_module(name)
    gc.freeze()


def main() -> None:
    """Start the dashboard, passing every argument to Streamlit."""
    from streamlit.web import cli

    from crc_ui.privacy import check_once_serving

    arguments = configure(sys.argv[1:])
    _freeze_libraries()
    check_once_serving()
    cli.main(["run", str(app_script()), *arguments], prog_name="anchor-crc-app")


if __name__ == "__main__":
    main()
