"""What all figures share. A figure is plotly's plain dictionary, which is far quicker to build than its objects."""

from html import escape
from typing import Any

Figure = dict[str, Any]

RULE_COLOUR = "#888888"


def literal(text: str) -> str:
    """Plotly reads tags in any text; a user's words must not be read so."""
    return escape(text, quote=False)


def figure(data: list[dict[str, Any]], *, height: int, **layout: Any) -> Figure:
    """Figures do not zoom or pan, so that a finger on a phone scrolls the page."""
    frame = {"height": height, "margin": {"l": 8, "r": 8, "t": 28, "b": 8}, "showlegend": False, "dragmode": False}
    return {"data": data, "layout": frame | layout}


def axis(title: str = "", **options: Any) -> dict[str, Any]:
    return {
        "title": {"text": literal(title).replace("\n", "<br>"), "standoff": 8},
        "automargin": True,
        "fixedrange": True,
        "zeroline": False,
    } | options


def legend_above() -> dict[str, Any]:
    return {"showlegend": True, "legend": {"orientation": "h", "x": 0, "y": 1.04, "yanchor": "bottom"}}


def rule(*, x: float | None = None, y: float | None = None, dash: str = "dot") -> dict[str, Any]:
    """A line across the whole plot."""
    place = (
        {"x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1}
        if y is None
        else {"y0": y, "y1": y, "xref": "paper", "x0": 0, "x1": 1}
    )
    return {"type": "line", "line": {"color": RULE_COLOUR, "width": 1.5, "dash": dash}} | place


def label(text: str, x: float, y: float, **options: Any) -> dict[str, Any]:
    """`text` may hold plotly's tags, so pass a user's words through `literal` first."""
    return {"text": text, "x": x, "y": y, "showarrow": False} | options


def toolbar(image_format: str, file_name: str) -> dict[str, Any]:
    """Plotly's configuration: only the button that saves the figure, since others link to plotly's site."""
    image = {"format": image_format, "filename": file_name, "scale": 2 if image_format == "png" else 1}
    return {"modeBarButtons": [["toImage"]], "displaylogo": False, "toImageButtonOptions": image}


def translucent(colour: str, opacity: float) -> str:
    return f"rgba({', '.join(map(str, bytes.fromhex(colour[1:])))}, {opacity})"
