"""Tricomi Explorer: run `python app.py`, or `panel serve app.py`."""

import sys

from dashboards.cli import main

if __name__ == "__main__":
    sys.exit(main())
elif __name__.startswith("bokeh"):
    from dashboards.serving import serve_this_session

    serve_this_session()
