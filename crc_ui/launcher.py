"""The `anchor-crc-app` command."""

import sys
from pathlib import Path


def app_script() -> Path:
    """The home page: inside the package when it is installed, beside it in a checkout."""
    package = Path(__file__).parent
    in_checkout = package.parent / "streamlit_app.py"
    return in_checkout if in_checkout.exists() else package / "_app" / "streamlit_app.py"


def main() -> None:
    """Start the dashboard, passing every argument to Streamlit."""
    from streamlit.web import cli

    from crc_ui.privacy import keep_data_private

    keep_data_private()
    cli.main(["run", str(app_script()), *sys.argv[1:]], prog_name="anchor-crc-app")


if __name__ == "__main__":
    main()
