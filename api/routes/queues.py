"""Submissions wait here for their comparison, and hold no thread or connection while they do."""

import asyncio
from collections import deque

from fastapi.concurrency import run_in_threadpool

from comparison.errors import Unavailable
from comparison.store.database import Database
from comparison.workflow.results.batches import Answer, Arrival, submit_together
from comparison.workflow.results.sending import count_results
from comparison.workflow.results.submissions import Acknowledgement

# Results in one batch, unless one submission has more. This bounds how long the comparison's lock is held.
BATCH_RESULTS = 250

Waiting = tuple[Arrival, asyncio.Future[Answer]]
Place = tuple[asyncio.AbstractEventLoop, Database, str]


class _Queue:
    """The submissions that wait for one comparison.

    Lasts while anyone waits. It never waits for a batch to fill: a batch is what came during the one before.
    """

    def __init__(self, place: Place) -> None:
        self.waiting: deque[Waiting] = deque()
        self._task = asyncio.create_task(self._serve(place))

    def _next_batch(self) -> list[Waiting]:
        batch: list[Waiting] = []
        results = 0
        while self.waiting:
            results += count_results(self.waiting[0][0].sent)
            if batch and results > BATCH_RESULTS:
                break
            batch.append(self.waiting.popleft())
        return batch

    async def _serve(self, place: Place) -> None:
        _loop, database, comparison_id = place
        try:
            while batch := self._next_batch():
                arrivals = [arrival for arrival, _reply in batch]
                try:
                    answers = await run_in_threadpool(submit_together, database, comparison_id, arrivals)
                except Exception as fault:  # No thread could be started. The senders must still hear.
                    answers = [fault] * len(batch)
                if isinstance(outage := answers[-1], Unavailable):
                    # Otherwise each later batch would wait out the same lock in its turn.
                    answers += [outage] * len(self.waiting)
                    batch += self.waiting
                    self.waiting.clear()
                for (_arrival, reply), answer in zip(batch, answers, strict=True):
                    if not reply.cancelled():
                        reply.set_result(answer)
        finally:
            del _queues[place]


_queues: dict[Place, _Queue] = {}


async def submit(database: Database, comparison_id: str, arrival: Arrival) -> Acknowledgement:
    loop = asyncio.get_running_loop()
    place, reply = (loop, database, comparison_id), loop.create_future()
    if place not in _queues:
        _queues[place] = _Queue(place)
    _queues[place].waiting.append((arrival, reply))
    answer: Answer = await reply
    if isinstance(answer, Exception):
        raise answer
    return answer
