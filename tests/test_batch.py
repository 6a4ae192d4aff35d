import pytest

from vfoam.job.errors import JobError
from vfoam.storage import batch


@pytest.mark.parametrize(
    ("name", "stem"),
    [
        ("Cube.001", "Cube_001"),
        ("../../up", "up"),
        ("C:\\a\\b", "C__a_b"),
        ("..", "part"),
        ("nul", "nul_"),
        ('a"<b>\n\0c', "a__b___c"),
        ("कुर्सी 盾", "कुर्सी 盾"),
        ("盾" * 200, "盾" * 40),
    ],
)
def test_a_name_becomes_a_plain_file_stem(name, stem):
    assert batch.safe_names([name]) == [stem]


def test_names_never_share_a_file():
    assert batch.safe_names(["a/b", "a_b", "A_B", "a_b_2", "é", "e\u0301"]) == [
        "a_b", "a_b_2", "A_B_3", "a_b_2_2", "é", "é_2",
    ]  # fmt: skip


@pytest.mark.parametrize("source", ["a.stl", "a.json"])
def test_an_output_may_not_be_an_input_by_any_route(tmp_path, source):
    (tmp_path / source).touch()
    with pytest.raises(JobError, match="is an input"):
        batch.check_output(tmp_path / "below" / ".." / "a.stl", [tmp_path / source])


def test_a_folder_that_cannot_be_made_is_refused(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(JobError, match="Cannot write in the folder"):
        batch.check_output(tmp_path / "file" / "a.stl")


@pytest.mark.parametrize(
    ("error", "code"), [(JobError("no"), 2), (MemoryError(), 2), (ZeroDivisionError(), 1), (KeyboardInterrupt(), 130)]
)
def test_the_exit_code_tells_how_the_worst_job_ended(error, code):
    def fail():
        raise error

    assert batch.exit_code([batch.attempt("a", fail), batch.attempt("b", lambda: "fine")]) == code
