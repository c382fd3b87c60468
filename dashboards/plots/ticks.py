"""The ticks of axes and colour bars, and how they are written."""

import math
from typing import Any

from bokeh.models import CustomJSTickFormatter, FixedTicker
from matplotlib.ticker import MaxNLocator

_FEWEST = 3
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


def log_ticks(low: float, high: float, most: int = 8) -> list[float]:
    """From three to `most` round numbers on a logarithmic scale. Bokeh's choice can leave only one."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    stride = max(1, math.ceil(math.log10(high / low) / (most - 1)))
    for digits in ((1,), (1, 3), (1, 2, 5)):
        ticks = [float(f"{digit}e{power}") for power in powers if power % stride == 0 for digit in digits]
        if len(inside := [tick for tick in ticks if low <= tick <= high]) >= _FEWEST:
            return inside
    even = MaxNLocator(4, min_n_ticks=_FEWEST).tick_values(low, high)
    return [float(tick) for tick in even if low <= tick <= high]


def use_log_ticks(scale: Any, *grids: Any) -> FixedTicker:
    """Give an axis a ticker, whose ticks the caller keeps at `log_ticks`."""
    ticker = FixedTicker()
    scale.update(ticker=ticker, formatter=power_ticks())
    for grid in grids:
        grid.ticker = ticker
    return ticker
