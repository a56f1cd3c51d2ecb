import time
from contextlib import suppress

import pytest

from ferrylab.flows import time_limit as limits


class SlowToGo:
    def __del__(self):
        time.sleep(30)


def in_a_finaliser():
    SlowToGo()


def by_a_handler():
    with suppress(BaseException):
        time.sleep(30)


def as_another_error():
    try:
        time.sleep(30)
    except BaseException:
        raise ImportError from None


@pytest.fixture(autouse=True)
def quick_repeats(monkeypatch):
    monkeypatch.setattr(limits, "_REPEAT_S", 0.02)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("lose", [in_a_finaliser, by_a_handler, as_another_error])
@pytest.mark.parametrize("work_left_s", [0, 30])
def test_the_limit_holds_when_its_interruption_is_lost(lose, work_left_s):
    start = time.monotonic()
    with pytest.raises(limits.OutOfTime), limits.time_limit(0.05):
        lose()
        time.sleep(work_left_s)
    assert time.monotonic() - start < 20


def test_the_clean_up_is_not_interrupted():
    cleaned = []
    with pytest.raises(limits.OutOfTime), limits.time_limit(0.05):
        try:
            time.sleep(30)
        finally:
            time.sleep(0.2)
            cleaned.append(True)
    assert cleaned


def test_an_error_within_the_limit_stays_what_it_is():
    with pytest.raises(KeyError), limits.time_limit(30):
        raise KeyError
