"""Pages made ahead of their visitors. Each is a Bokeh session that nobody has opened yet."""

import gc
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

from bokeh.server.views.static_handler import StaticHandler
from bokeh.util.token import generate_jwt_token, generate_session_id
from panel.io.resources import Resources
from panel.io.server import server_html_page_for_session
from panel.io.state import set_curdoc
from tornado.httputil import HTTPHeaders, HTTPServerRequest, RequestStartLine

from dashboards.page import SCRIPTS, TITLE, template
from dashboards.state.model import State

_TOKEN_SECONDS = 10 * 365 * 86_400  # a page may wait for as long as the server runs


class MadePage(NamedTuple):
    """A session, its state, and the HTML that connects a browser to it."""

    session: Any
    state: State
    html: str

    async def open(self, query: str) -> None:
        """Make it the page of a link."""

        def follow() -> None:
            with set_curdoc(self.session.document):
                self.state.open(query)

        if query:
            await self.session.with_document_locked(follow)


class Stock:
    """The pages that are ready, and the making of more."""

    context: Any  # Bokeh's, of the application, once there is a server

    def __init__(self, state_of: Callable[[str], State]) -> None:
        """`state_of` finds a new session's state by its id."""
        self._state_of = state_of
        self.pages: deque[MadePage] = deque()
        self.making: str | None = None  # the session's id

    async def make(self) -> None:
        self.making = name = generate_session_id()
        token = generate_jwt_token(name, expiration=_TOKEN_SECONDS)
        request = HTTPServerRequest(
            start_line=RequestStartLine("GET", "/", "HTTP/1.1"), headers=HTTPHeaders({"Host": "localhost"})
        )
        session = await self.context.create_session_if_needed(name, request, token)
        session.block_expiration()
        scripts = Resources(
            mode="server", root_url="/", path_versioner=StaticHandler.append_version, components=SCRIPTS
        )
        html = server_html_page_for_session(session, scripts, TITLE, token, template(with_frame=False))
        self.pages.append(MadePage(session, self._state_of(name), html))
        # A full collection follows each visit. Over a hall's pages it would hold everyone up for a second.
        gc.collect()
        gc.freeze()
