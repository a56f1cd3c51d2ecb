"""A few places for many threads, which get them by rank."""

import threading


class Slots:
    def __init__(self, count: int) -> None:
        self._free = count
        self._waiting: list[int] = []
        self._changed = threading.Condition()

    def take(self, rank: int) -> None:
        """Wait until a place is free and nobody of a lower rank wants it."""
        with self._changed:
            self._waiting.append(rank)
            self._changed.wait_for(lambda: self._free and rank == min(self._waiting))
            self._waiting.remove(rank)
            self._free -= 1
            self._changed.notify_all()

    def give_back(self) -> None:
        with self._changed:
            self._free += 1
            self._changed.notify_all()
