"""A search for values that runs for a page, in a thread that waits on the workers."""

import re
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import partial
from typing import Any

from dashboards.state.options import Options
from dashboards.state.visit import Visit, explained
from tricomi_core.cases import Case
from tricomi_core.failures import InputError, TricomiError, quoted
from tricomi_core.goals.answers import Answer, answer
from tricomi_core.goals.question import Question
from tricomi_core.goals.trials import Trials, errors_of


def pairs_in(text: str, example: str) -> dict[str, str]:
    """The two sides of each NAME=VALUE in a list. A comma within brackets separates nothing."""
    pairs, pending = dict[str, str](), ""
    for piece in re.split("[,;]", text):
        if (pending := f"{pending},{piece}" if pending else piece.strip()).count("(") <= pending.count(")"):
            name, equals, value = pending.rpartition("=")
            if pending and not equals:
                raise InputError(f"{quoted(pending)} has no equals sign; write {example}.")
            pairs, pending = pairs | ({name.strip(): value.strip()} if equals else {}), ""
    if pending:
        raise InputError(f"A bracket in {quoted(pending)} is never closed; add one.")
    return pairs


def question_of(case: Case, options: Options) -> Question:
    """What the options ask of a case. Raises `InputError`."""
    kind, text, tables = options.find_kind, options.find_wanted, dict(case.problem.tables or {})
    wanted: Any = pairs_in(text, "Cd = 0.9") if kind == "goal" else text
    if kind == "data" and (wanted := tables.get(text)) is None:  # it must never be taken for a path
        raise InputError(
            "Add the readings under Tables, with the columns x, y, u and perhaps sigma; then name it here."
        )
    return Question(case, pairs_in(options.find_free, "angle = 10:90"), **{kind: wanted})


class FindRun:
    """One search. It ends with an `answer` or a `failure`."""

    def __init__(self, visit: Visit, question: Question, on_progress: Callable[["FindRun"], object]) -> None:
        """`on_progress` runs on the page's thread, at the pace of the browser's pictures."""
        self.question, self.summary, self.best = question, "Starting", dict[str, float]()
        self.answer: Answer | None = None
        self.failure: TricomiError | None = None
        self._visit, self._on_progress = visit, on_progress
        self._stopped, self._abandoned = Future[None](), Future[None]()
        threading.Thread(target=self._work, daemon=True).start()

    @property
    def running(self) -> bool:
        return not (self.answer or self.failure or self._abandoned.done())

    def stop(self, abandon: bool = False) -> None:
        """End it with the best so far, or `abandon` it with nothing."""
        for sign in (self._stopped, *[self._abandoned] * abandon):
            if not sign.done():
                sign.set_result(None)

    def _run(self, task: Callable[..., Any], case: Case) -> Any:
        ended = (
            self._abandoned if task is errors_of else self._stopped
        )  # the best is still to be solved whole
        future = self._visit.service.for_finding(task, case, self.question.wanted, self._visit.owner)
        wait([future, ended], return_when="FIRST_COMPLETED")
        if ended.done():
            future.cancel()
            raise KeyboardInterrupt
        return future.result()

    def _publish(self, **news: object) -> None:
        def send() -> None:
            vars(self).update(news)
            self._on_progress(self)

        self._visit.later(partial(self._visit.progress, f"finding {id(self)}", send))

    def _report(self, trials: Trials) -> None:
        for best in trials.solved[:1]:
            self._publish(summary=trials.summary, best=self.question.values_at(best.shares))

    def _work(self) -> None:
        try:
            found = answer(self.question, self._run, self._report)
            self._publish(answer=found, best={name: each.value for name, each in found.found.items()})
        except KeyboardInterrupt:
            self._publish(failure=TricomiError("The search was stopped before it had any result."))
        except Exception as error:  # the page must learn that the search has ended, whatever ended it
            self._publish(failure=explained(error))
