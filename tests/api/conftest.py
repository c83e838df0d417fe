import pytest

from tests.support.clerk import Clerk
from tests.support.ferry import FERRY
from tests.support.programs import serving


@pytest.fixture
def site(kb, load):
    load(dc=[FERRY])
    with serving(kb) as server:
        yield server


@pytest.fixture
def clerk(site, kb):
    return Clerk(site, kb)
