import pytest

QUICK = {"FINE": 1.3, "FEWEST_PIECES": 800, "RUNS": 1.5e5}


@pytest.fixture(autouse=True, scope="module")
def quick_check(request):
    """A module with `QUICK_CHECK = True` runs whole jobs, but not to test the solid check: a coarse one will do."""
    with pytest.MonkeyPatch.context() as patch:
        if getattr(request.module, "QUICK_CHECK", False):
            for name, value in QUICK.items():
                patch.setattr(f"vfoam.models.check.analysis.{name}", value)
        yield
