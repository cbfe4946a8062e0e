import pytest

from gtverify.designs.search import portfolio


@pytest.fixture(autouse=True, scope="module")
def _brief_searches():
    """A hundredth of the usual work. What is returned must be sound however early the search stops."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(portfolio, "DEFAULT_WORK", portfolio.DEFAULT_WORK // 100)
        yield
