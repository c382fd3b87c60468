import asyncio
import time
from types import SimpleNamespace

from dashboards.server.arrivals import Turnstile


def test_a_visitor_is_served_between_two_arrivals():
    visit, order = SimpleNamespace(busy=False), []
    turnstile = Turnstile(SimpleNamespace(visits=[visit]))

    async def arrive():
        await turnstile.on_session_created(None)
        time.sleep(0.5)
        order.append("page")
        turnstile.modify_document(None)

    async def move():
        visit.busy = True
        for _ in range(10):  # a move takes several turns of the loop
            await asyncio.sleep(0)
        order.append("move")
        visit.busy = False

    async def everyone():
        await asyncio.gather(arrive(), arrive(), arrive(), move())

    asyncio.run(everyone())
    assert order == ["page", "move", "page", "page"]
