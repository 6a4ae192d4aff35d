import pytest

from vfoam.models.check import analysis


@pytest.fixture(autouse=True, scope="module")
def quick_check(request):
    """A module with `QUICK_CHECK = True` runs whole jobs, but not to test the solid check: a coarse one will do."""
    with pytest.MonkeyPatch.context() as patch:
        if getattr(request.module, "QUICK_CHECK", False):
            patch.setattr(analysis, "FINE", 1.3)
            patch.setattr(analysis, "FEWEST_PIECES", 800)
            patch.setattr(analysis, "RUNS", 1.5e5)
        yield
