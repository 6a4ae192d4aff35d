import pytest

from vfoam.job.file import read_job
from vfoam.job.overrides import overridden

WALLS, FILAMENT = "[foam]\npattern = 'walls'\n", "[print]\nprocess = 'filament'\n"


@pytest.mark.parametrize(
    ("text", "changes", "min_strut", "drain"),
    [
        ("", ["process=filament"], 2, 0),
        ("", ["print.process=resin"], 0.8, 3),
        ("", ["pattern=walls"], 0.8, 0),
        ("", ["process=filament", "pattern=walls"], 0.8, 0),
        ("", ["min_strut=0.8", "process=filament"], 0.8, 0),
        ("", ["process=powder", "drain=0"], 0.8, 0),
        ("[foam]\nmin_strut = 1.5\n[print]\ndrain = 5", ["process=filament"], 1.5, 5),
        ("[print]\nprocess = 'resin'", ["process=filament"], 2, 0),
        (FILAMENT, ["process=powder"], 0.8, 4),
        (FILAMENT, ["pattern=walls"], 0.8, 0),
        (WALLS + FILAMENT, ["pattern=struts"], 2, 0),
        ("[foam]\nmin_strut = 0.8\n" + FILAMENT, ["process=filament"], 0.8, 0),
    ],
)
def test_a_process_brings_its_presets_but_leaves_the_users_own_values(tmp_path, text, changes, min_strut, drain):
    (tmp_path / "a.toml").write_text(f"shape = 'a.stl'\n{text}")
    job = overridden(read_job(tmp_path / "a.toml"), changes)
    assert (job.foam.min_strut, job.print.drain) == (min_strut, drain)


def test_a_value_beats_its_materials_preset_in_any_order(tmp_path):
    (tmp_path / "a.toml").write_text("shape = 'a.stl'")
    material = overridden(read_job(tmp_path / "a.toml"), ["young=1000", "material=nylon"]).material
    assert (material.young, material.density) == (1000, 0.93)
