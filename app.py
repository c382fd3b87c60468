"""Tricomi Explorer: run `python app.py`, or `panel serve app.py`."""

import sys

from dashboards.cli import main, serve_this_session

if __name__ == "__main__":
    sys.exit(main())
elif __name__.startswith("bokeh"):
    serve_this_session()
