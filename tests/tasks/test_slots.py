import threading
import time

from ferrylab.flows.slots import Slots


def test_a_free_place_goes_to_the_lowest_rank_whoever_came_first():
    slots, served = Slots(1), []

    def work(rank):
        slots.take(rank)
        served.append(rank)
        slots.give_back()

    slots.take(0)
    threads = [threading.Thread(target=work, args=(rank,)) for rank in (3, 1, 2)]
    for thread in threads:
        thread.start()
    while len(slots._waiting) < len(threads):
        time.sleep(0.01)
    slots.give_back()
    for thread in threads:
        thread.join()
    assert served == [1, 2, 3]
