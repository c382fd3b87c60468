"""The server's log, less the harmless, such as what is said when a tab closes in the middle of a message."""

import logging
import traceback
import warnings

from tornado.websocket import WebSocketClosedError


def _is_news(record: logging.LogRecord) -> bool:
    error = record.exc_info[1] if record.exc_info else None
    if isinstance(error, AssertionError):  # Bokeh asserts that a closed connection still has its session
        frames = traceback.extract_tb(error.__traceback__)
        return not frames[-1].filename.replace("\\", "/").endswith("bokeh/server/connection.py")
    return (
        not isinstance(error, WebSocketClosedError) and "as connection was closed" not in record.getMessage()
    )


def configure_logging() -> None:
    """Log warnings and worse, less those that are known to be harmless."""
    logging.basicConfig(level=logging.WARNING)
    # BokehJS describes in full a widget that it has only just been sent. The server rightly ignores that.
    warnings.filterwarnings("ignore", "reference already known")
    for name in ("asyncio", "bokeh.server.views.ws", "tornado.application"):
        logging.getLogger(name).addFilter(_is_news)
    # The lobby says once that it is full.
    logging.getLogger("tornado.access").addFilter(lambda record: not record.getMessage().startswith("503 "))
