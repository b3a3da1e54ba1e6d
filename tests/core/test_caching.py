from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier

import gtsplab
from gtsplab._core.caching import cached_property


def test_two_objects_compute_a_cached_property_at_the_same_time():
    both_inside = Barrier(2, timeout=30)

    class Slow:
        @cached_property
        def place(self):
            return both_inside.wait()

    objects = [Slow(), Slow()]
    with ThreadPoolExecutor(2) as pool:
        places = list(pool.map(lambda slow: slow.place, objects))
    assert sorted(places) == [0, 1]
    assert [slow.place for slow in objects] == places


def test_no_module_uses_the_one_that_locks():
    sources = [path.read_text() for path in Path(gtsplab.__file__).parent.rglob("*.py")]
    users = [source for source in sources if "@cached_property" in source]
    assert users
    assert all("from gtsplab._core.caching import cached_property" in source for source in users)
