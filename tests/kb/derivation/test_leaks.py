"""Whatever is changed or added among withheld things, the public graph stays the same."""

from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from tests.support.archives import Archive
from tests.support.worlds import SECRET, World

SEEDS = st.integers(0, 10**6)


@settings(max_examples=30, phases=[Phase.generate])
@given(public=SEEDS, secret=SEEDS)
def test_the_public_graph_depends_on_public_things_alone(public, secret):
    one, other = (Archive(*World(public, seed).tables.values()) for seed in (secret, secret + 1))
    assert one.public.labels("Item")
    assert set(one.staff.graph) != set(other.staff.graph)
    assert set(one.public.graph) ^ set(other.public.graph) == set()
    assert f'"{SECRET}' in one.staff
    assert f'"{SECRET}' not in one.public.text.replace('"秘密', "")
