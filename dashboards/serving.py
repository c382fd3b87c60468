"""Starting the server: its flags, and what is set up before the first visitor."""

import gc
import secrets
import signal
import sys
import webbrowser
from argparse import Namespace
from contextlib import closing
from dataclasses import fields, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import panel as pn
from bokeh.settings import settings

from dashboards.entrance.lobby import CONNECTING_SECONDS, Lobby
from dashboards.entrance.routes import add_routes
from dashboards.page import TITLE, build_page
from dashboards.publishing.site import publish
from dashboards.server.addresses import EVERY_INTERFACE, LOOPBACK, origins, shown_hosts
from dashboards.server.compression import Compression
from dashboards.server.connections import IDLE_SECONDS, Connections
from dashboards.server.limits import CLASSROOM, Limits
from dashboards.server.login import password_provider
from dashboards.server.logs import configure_logging
from dashboards.server.service import Service, shared_service
from dashboards.state.lessons import load_lessons
from tricomi_core.cases import Case, Method, Problem
from tricomi_core.cli.arguments import Parser, add_workers, positive
from tricomi_core.failures import InputError, PoolError, quoted
from tricomi_core.studies.running import worker_count

_HALL = 120


def dashboard_parser() -> Parser:
    parser = Parser(prog="tricomi-dashboard", description="Serve the Tricomi Explorer dashboard.")
    parser.add_version()
    parser.add_argument("--port", type=int, default=5006, metavar="N", help="default 5006")
    parser.add_argument(
        "--address", metavar="A", help=f"listen here (default {LOOPBACK}: this machine alone)"
    )
    parser.add_argument(
        "--classroom", action="store_true", help="serve the local network, with tighter limits"
    )
    parser.add_argument(
        "--origin", action="append", default=[], metavar="HOST[:PORT]", help="another name for this server"
    )
    parser.add_argument("--password", metavar="TEXT", help="ask visitors for this class password")
    parser.add_argument(
        "--expect",
        type=positive,
        metavar="N",
        help=f"make pages ahead for so many visitors (default 1; {_HALL} with --classroom)",
    )
    add_workers(parser, "worker processes for slider moves, and as many again for studies")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument(
        "--lessons", type=Path, metavar="FOLDER", help="also offer the lessons in this folder"
    )
    parser.add_argument("--own-only", action="store_true", help="leave the built-in lessons out")
    parser.add_argument(
        "--publish", type=Path, metavar="FOLDER", help="write the lessons there as a static site, and exit"
    )
    limits = parser.add_argument_group("limits")
    for limit in fields(Limits):
        defaults = f"default {limit.default:g}; {getattr(CLASSROOM, limit.name):g} with --classroom"
        flag = f"--{limit.name.replace('_', '-')}"
        limits.add_argument(flag, type=positive, metavar="N", help=f"{limit.metadata['help']} ({defaults})")
    return parser


def _listen(
    arguments: Namespace, address: str, limits: Limits, lobby: Lobby, connections: Connections
) -> Any:
    allowed = origins(address, arguments.port, arguments.origin)
    login: dict[str, Any] = {}
    if arguments.password:
        login = {
            "auth_provider": password_provider(arguments.password, arguments.port),
            "cookie_secret": secrets.token_hex(),
        }
    try:
        server: Any = pn.serve(
            {"/": lobby.furnish},
            port=arguments.port,
            address=address,
            title=TITLE,
            location=False,
            show=False,
            start=False,
            verbose=False,
            check_unused_sessions_milliseconds=2_000,
            unused_session_lifetime_milliseconds=1000 * CONNECTING_SECONDS,
            websocket_max_message_size=int(2**20 + 2048 * limits.max_upload_kb),
            transforms=[Compression],
            http_server_kwargs={"idle_connection_timeout": IDLE_SECONDS},
            **login,
        )
    except OSError as error:
        raise InputError(
            f"Cannot listen on {quoted(address)}, port {arguments.port} ({error.strerror}); "
            "choose another --port or --address."
        ) from None
    server._tornado.websocket_origins.update(allowed)  # Bokeh's own option refuses IPv6 addresses
    add_routes(server._tornado, lobby)
    connections.guard(server._http)
    return server


def serve(arguments: Namespace) -> None:
    """Serve the dashboard until Ctrl-C or SIGTERM, or else publish its lessons."""
    if not 1 <= arguments.port <= 65535:
        raise InputError(f"port: {arguments.port} is out of range; give one from 1 to 65535.")
    if arguments.password == "":
        raise InputError("password: it is empty; give one, or leave the flag out.")
    address = (arguments.address or "").strip("[]") or (EVERY_INTERFACE if arguments.classroom else LOOPBACK)
    given = {limit.name: value for limit in fields(Limits) if (value := getattr(arguments, limit.name))}
    limits = replace(CLASSROOM if arguments.classroom else Limits(), **given)
    connections = Connections(2 * worker_count(arguments.workers))
    if connections.seats < limits.max_visitors and not arguments.publish:
        limits = replace(limits, max_visitors=connections.seats)
        if arguments.classroom or arguments.max_visitors:
            print(f"This system has connections for {connections.seats} visitors at a time.", file=sys.stderr)
    lessons = load_lessons(arguments.lessons, arguments.own_only)
    configure_logging()
    settings.perform_document_validation.set_value(False)  # it is a tenth of a page's cost
    with closing(Service(limits, arguments.workers, arguments.scheduler)) as service:
        if arguments.publish:
            megabytes = publish(service, lessons, arguments.publish) / 1e6
            index = arguments.publish / "index.html"
            print(f"The site takes {megabytes:.0f} MB. Open {index}, or upload the folder.")
            return
        expected = arguments.expect or (_HALL if arguments.classroom else 1)
        lobby = Lobby(service, partial(build_page, service, lessons), int(min(expected, limits.max_visitors)))
        server = _listen(arguments, address, limits, lobby, connections)
        failure = service.solve(Case(Problem(), Method())).exception()  # so that the first page opens solved
        if isinstance(failure, PoolError):
            raise failure
        own, *others = (f"http://{host}:{arguments.port}/" for host in shown_hosts(address))
        print(f"{TITLE} is at {own} (Ctrl-C stops it)", flush=True)
        for url in others:
            print(f"Hand out {url}", flush=True)
        if others and not arguments.password:
            print("Anyone who can reach this machine can use it; --password adds a login.", file=sys.stderr)
        server.start()
        gc.freeze()  # collections need not walk the libraries
        gc.set_threshold(50_000)  # a page is that many objects, and they last
        sys.setswitchinterval(0.001)  # a picture is hundreds of NumPy calls, and each waits its turn anew
        if not arguments.no_browser:
            service.threads.submit(webbrowser.open, own)
        loop = server.io_loop.asyncio_loop  # unlike Tornado's add_callback, it is safe in a signal handler
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, lambda *_: loop.call_soon_threadsafe(loop.stop))
        working = loop.create_task(lobby.run())
        working.add_done_callback(lambda _: loop.stop())
        server.io_loop.start()
        if working.done():
            working.result()


_built_in_lessons = cache(load_lessons)


def serve_this_session() -> None:
    """Build one visitor's page under `panel serve`, which runs app.py for each."""
    build_page(shared_service(), _built_in_lessons())
