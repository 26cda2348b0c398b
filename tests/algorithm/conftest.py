import pytest

from pnforest.explorer import levels


@pytest.fixture
def fewer_cases(monkeypatch):
    """The full levels take a minute, and `make soak` runs them."""
    for name, level in levels.LEVELS.items():
        sizes = {size: min(most, 2) for size, most in level.sizes.items() if size <= 3 or not most}
        monkeypatch.setitem(levels.LEVELS, name, level._replace(sizes=sizes, random_cases=3))
