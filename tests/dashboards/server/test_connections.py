"""A real server on loopback, in a process that may open few files."""

import resource
import socket
import sys
import urllib.request
from contextlib import ExitStack

import pytest

from benchmarks.harness import DASHBOARD, serving
from dashboards.server import connections
from dashboards.server.connections import FULL, IDLE_SECONDS, Connections

SOFT, HARD = 128, 256
LIMITED = f"import os, resource, sys; resource.setrlimit(resource.RLIMIT_NOFILE, ({SOFT}, {HARD}))"
ICON = "static/extensions/panel/images/favicon.ico"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    launcher = [sys.executable, "-c", f"{LIMITED}; os.execv(sys.argv[1], sys.argv[1:])"]
    flags = ["--classroom", "--address", "127.0.0.1", "--workers", "1", "--expect", "1"]
    with serving(tmp_path_factory.mktemp("server"), [*launcher, *DASHBOARD, *flags]) as running:
        yield running
    assert "Too many open files" not in running.log.read_text()


def connected(server):
    return socket.create_connection(("127.0.0.1", server.port), timeout=60)


def test_it_raises_its_limit_and_says_for_how_many_that_is_enough(server):
    assert server.process.rlimit(resource.RLIMIT_NOFILE) == (HARD, HARD)
    assert "connections for 124 visitors" in server.log.read_text()


def test_past_its_room_it_refuses_in_words_and_idle_connections_are_closed(server):
    with ExitStack() as stack:
        idle = [stack.enter_context(connected(server)) for _ in range(HARD + 20)]
        answers = [each.recv(1000) for each in reversed(idle)]  # a refusal, or in time the end
    assert {answer.partition(b"\r\n\r\n")[2] for answer in answers} == {FULL.encode(), b""}
    assert answers[-1] == b""
    with urllib.request.urlopen(server.url + ICON, timeout=10 * IDLE_SECONDS) as answer:
        assert answer.status == 200


@pytest.mark.parametrize(
    ("host", "origin", "status"),
    [
        ("other.localhost:{}", "other.localhost:{}", b"403"),
        ("localhost:{}", "localhost:{}", b"101"),
        ("localhost:8000", "localhost:8000", b"101"),  # a forwarded port
        ("localhost:{}", "localhost:8000", b"403"),  # another site on this machine
    ],
)
def test_a_socket_is_taken_only_from_a_page_under_an_allowed_name(server, host, origin, status):
    host, origin = host.format(server.port), origin.format(server.port)
    with connected(server) as visitor:
        visitor.sendall(
            f"GET /ws HTTP/1.1\r\nHost: {host}\r\nOrigin: http://{origin}\r\nUpgrade: websocket\r\n"
            "Connection: Upgrade\r\nSec-WebSocket-Version: 13\r\n"
            f"Sec-WebSocket-Key: {'A' * 22}==\r\n\r\n".encode()
        )
        assert visitor.recv(1000).split()[1] == status


def test_on_windows_there_is_room_for_fewer_than_select_takes(monkeypatch):
    monkeypatch.setattr(connections.sys, "platform", "win32")
    room = Connections(workers=8)
    assert 250 < room.seats < room.capacity < 512 - 8
