"""The look of all figures, and their way into a page."""

import base64
import io
import warnings
from typing import Any

from wearcast.core.display import literal as literal
from wearcast.report.page import Figure
from wearcast.report.settings import own_settings

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#6b4c9a")
DANGER = "#d5350b"
MUTED = "#9aa3ad"


def as_image(figure: Figure) -> str:
    """The figure as an SVG data URL. Draw many points with `rasterized=True` to keep it small."""
    style: dict[str, Any] = {
        "axes.prop_cycle": f"cycler('color', {list(COLOURS)})",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "grid.color": "#e8ebee",
        "font.size": 11,  # still legible when the page is 500 pixels wide
        "legend.fontsize": 10,
        "legend.frameon": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "wearcast",
    }
    buffer = io.BytesIO()
    with own_settings(style), warnings.catch_warnings():
        import matplotlib.figure
        from matplotlib.backends.backend_svg import FigureCanvasSVG

        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser supplies the font
        canvas = matplotlib.figure.Figure(figsize=(8.5, figure.height), layout="constrained")
        figure.draw(canvas)
        # Left to `savefig`, the layout would draw the whole figure an extra time.
        FigureCanvasSVG(canvas)
        canvas.set_dpi(72)
        if canvas.axes and (engine := canvas.get_layout_engine()):
            engine.execute(canvas)
        canvas.set_layout_engine(None)
        canvas.savefig(buffer, format="svg", dpi=130, metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(buffer.getvalue()).decode()
