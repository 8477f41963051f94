"""The queue between the thread that records a stream and the one that analyses it."""

import time
from collections import deque
from contextlib import suppress
from queue import Empty, SimpleQueue

from ...streamer.types import Chunk
from ..stored.changes import Change

MAX_JOINED_SAMPLES = 2000
# A chunk of one sample is mostly Python objects.
_CHUNK_OVERHEAD_BYTES = 500

_Entry = tuple[float, Chunk | Change]


class Backlog:
    """One thread at a time may `put`, and one may `take`. `put` never waits."""

    def __init__(self) -> None:
        self.closed = False
        self._queue: SimpleQueue[_Entry | None] = SimpleQueue()
        self._in_hand: deque[_Entry] = deque()
        self._put_bytes = self._taken_bytes = 0

    @property
    def size_bytes(self) -> int:
        return self._put_bytes - self._taken_bytes

    @property
    def is_empty(self) -> bool:
        return not self._in_hand and self._queue.empty()

    @property
    def is_finished(self) -> bool:
        return self.closed and self.is_empty

    def put(self, item: Chunk | Change) -> None:
        self._put_bytes += _size(item)
        self._queue.put((time.perf_counter(), item))

    def close(self) -> None:
        self.closed = True
        self._queue.put(None)

    def take(self, timeout_s: float | None) -> _Entry | None:
        """The next item with its time of arrival, if one comes. Chunks that wait are joined."""
        with suppress(Empty):
            while not (self._in_hand and self._queue.empty()):
                if (entry := self._queue.get(not self.closed, timeout_s)) is not None:
                    self._in_hand.append(entry)
        if not self._in_hand:
            return None
        arrived_s, first = self._in_hand.popleft()
        if isinstance(first, Change):
            return arrived_s, first
        chunks, count = [first], len(first)
        while self._in_hand and count < MAX_JOINED_SAMPLES:
            if not isinstance(following := self._in_hand[0][1], Chunk):
                break
            self._in_hand.popleft()
            chunks.append(following)
            count += len(following)
        self._taken_bytes += sum(map(_size, chunks))
        return arrived_s, first if len(chunks) == 1 else Chunk.joined(chunks)


def _size(item: Chunk | Change) -> int:
    return item.values.nbytes + _CHUNK_OVERHEAD_BYTES if isinstance(item, Chunk) else 0
