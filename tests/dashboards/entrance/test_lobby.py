"""The real server's entrance, with visitors that have no browser."""

import asyncio

import pytest
from tornado.httpclient import AsyncHTTPClient

from benchmarks.harness import DASHBOARD, serving
from benchmarks.visitor import Visitor
from dashboards.entrance.lobby import FULL
from tricomi_core import Method, Problem, solve

SEATS = 10


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    command = [*DASHBOARD, "--workers", "1", "--max-visitors", str(SEATS)]
    with serving(tmp_path_factory.mktemp("server"), command) as running:
        yield running
    assert [line for line in running.log.read_text().splitlines()[1:] if "turned away" not in line] == []


async def arrivals(server, count):
    visitors = [Visitor() for _ in range(count)]
    await asyncio.gather(*(visitor.open(server.url) for visitor in visitors))
    return visitors


async def departures(server, visitors):
    """Returns once the server has nothing more to do about them."""
    for visitor in visitors:
        await visitor.close()
    used = -1
    while used + 0.1 < (used := server.seconds(server.process)):
        await asyncio.sleep(3)


@pytest.mark.release
def test_the_memory_of_those_who_leave_returns(server):
    async def lecture():
        await departures(server, await arrivals(server, 1))
        empty = server.process.memory_info().rss
        hall = await arrivals(server, SEATS)
        full = server.process.memory_info().rss

        # Python keeps what it has freed, so the proof is that the next hall needs no more.
        await departures(server, hall)
        hall = await arrivals(server, SEATS)
        assert server.process.memory_info().rss - full < (full - empty) / 2
        await departures(server, hall)

    asyncio.run(lecture())


def test_past_the_limit_a_newcomer_is_told_and_the_seats_of_those_who_leave_return(server):
    async def lecture():
        hall = await arrivals(server, SEATS)
        refusal = await AsyncHTTPClient().fetch(server.url, raise_error=False)
        assert (refusal.code, refusal.headers["Retry-After"]) == (503, "15")
        assert "--max-visitors" in server.log.read_text()
        assert FULL in refusal.body.decode()
        assert (await hall[3].move(7.5))[1] == solve(Problem(), Method(gamma1=7.5)).errors.l2
        await departures(server, hall)
        await departures(server, await arrivals(server, 1))

    asyncio.run(lecture())


def test_a_move_is_one_message_each_way(server):
    async def moves():
        [visitor] = await arrivals(server, 1)
        await visitor.move(2.5)
        counts, read = [], visitor.read

        async def counted():
            message = await read()
            counts[-1] += '"events"' in (message or "")
            return message

        visitor.read = counted
        for gamma in range(11, 21):
            counts.append(0)
            await visitor.move(gamma)
            await asyncio.sleep(0.1)
        await visitor.close()
        return counts

    # A slow move is announced first, so on a busy machine some have two.
    assert min(asyncio.run(moves())[1:]) == 1
