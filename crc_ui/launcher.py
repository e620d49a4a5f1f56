"""The `anchor-crc-app` command."""

import gc
import sys
from importlib import import_module
from pathlib import Path


def app_script() -> Path:
    """The home page: inside the package when it is installed, beside it in a checkout."""
    package = Path(__file__).parent
    in_checkout = package.parent / "streamlit_app.py"
    return in_checkout if in_checkout.exists() else package / "_app" / "streamlit_app.py"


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

    from crc_ui.privacy import keep_data_private

    keep_data_private()
    _freeze_libraries()
    cli.main(["run", str(app_script()), *sys.argv[1:]], prog_name="anchor-crc-app")


if __name__ == "__main__":
    main()
