"""The ticks of axes and colour bars, and how they are written."""

from typing import Any

from bokeh.models import CustomJSTickFormatter, FixedTicker

SHORT_TICKS = """const size = Math.max(...ticks.map(Math.abs))
if (Math.abs(tick) < 1e-9 * size) return "0"
const rounded = Number(tick.toPrecision(8))
const text = size < 0.01 || size >= 1e4 ? rounded.toExponential() : String(rounded)
return text.replaceAll("-", "−").replace("+", "")"""


def short_ticks() -> CustomJSTickFormatter:
    """A formatter that writes as few digits as the ticks have, and a true minus sign."""
    return CustomJSTickFormatter(code=SHORT_TICKS)


def power_ticks() -> CustomJSTickFormatter:
    """A formatter that writes 10⁻⁵ and 2×10⁻⁵, or plain numbers where all are near 1."""
    return CustomJSTickFormatter(
        code="""const rounded = Number(tick.toPrecision(8))
        if (ticks.every((each) => each > 0.009 && each < 1001)) return String(rounded)
        const [digits, power] = rounded.toExponential().replace("+", "").split("e")
        const raised = [...power].map((letter) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[letter] ?? "⁻").join("")
        return `${digits === "1" ? "" : `${digits}×`}10${raised}`"""
    )


def use_log_ticks(scale: Any, *grids: Any) -> FixedTicker:
    """Give an axis a ticker, whose ticks the caller keeps at `log_ticks`."""
    ticker = FixedTicker()
    scale.update(ticker=ticker, formatter=power_ticks())
    for grid in grids:
        grid.ticker = ticker
    return ticker
