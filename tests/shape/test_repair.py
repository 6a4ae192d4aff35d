import numpy as np
import pytest
from manifold3d import Manifold

import damage
import shapes
from vfoam.job.errors import JobError
from vfoam.job.job import Mesh
from vfoam.shape import solids
from vfoam.shape.reading import read_mesh
from vfoam.shape.repair import repair


def sound(mesh, tolerance=0.05):
    """The repair of the mesh, once every edge is seen to have two opposite faces."""
    repaired = repair(mesh, tolerance)
    edges = [(face[n], face[n - 1]) for face in repaired.shape.faces.tolist() for n in range(3)]
    assert sorted(set(edges)) == sorted(edge[::-1] for edge in edges)
    return repaired


def test_a_clean_box_keeps_its_twelve_triangles_and_needs_no_repair():
    repaired = sound(shapes.box())
    assert (len(repaired.shape.faces), repaired.repairs) == (12, ())


@pytest.mark.parametrize(
    ("harm", "word"),
    [
        (damage.cracked, "Welded"),
        (damage.inside_out, "flipped"),
        (damage.flipped, "flipped"),
        (damage.duplicated, "duplicate"),
        (damage.double_sided, "duplicate"),
        (damage.degenerate, "degenerate"),
        (damage.holed, "hole"),
        (damage.t_junction, "T-junction"),
        (damage.finned, "stray"),
    ],
)
def test_each_damage_is_undone_and_named(harm, word):
    repaired = sound(harm(shapes.corner(30, 12), np.random.default_rng(1)))
    assert repaired.shape.volume == pytest.approx(48 * 12 * 12, rel=1e-3)
    assert word in " ".join(repaired.repairs)


@pytest.mark.parametrize("seed", range(12))
def test_random_solids_survive_three_damages_at_once(seed):
    rng = np.random.default_rng(seed)
    solid = damage.random_solid(rng)
    mesh = shapes.mesh_of(solid)
    for harm in rng.choice(damage.DAMAGES, 3, replace=False):
        mesh = harm(mesh, rng)
    assert sound(mesh).shape.volume == pytest.approx(solid.volume(), rel=0.005)


@pytest.mark.parametrize(("shift", "volume"), [((10, 10, 10), 15000), ((20, 0, 0), 16000), ((20, 5, 5), 16000)])
def test_overlapping_and_touching_bodies_become_one(shift, volume):
    shape = sound(damage.together(shapes.box(), damage.moved(shapes.box(), shift))).shape
    assert (shape.volume, len(shape.shells)) == (pytest.approx(volume), 1)


@pytest.mark.parametrize("turn", [lambda mesh: mesh, damage.inside_out])
def test_a_cavity_is_kept_whichever_way_the_whole_faces(turn):
    repaired = sound(turn(damage.together(shapes.box(), damage.inside_out(damage.moved(shapes.box(5, 5, 5), 7)))))
    assert repaired.shape.volume == pytest.approx(8000 - 125)
    assert "Kept 1 inner void empty." in repaired.repairs


def crossed_ring():
    """A square bar bent round a full turn and a bit, so that its ends pass through each other."""

    def bend(points):
        angle, radius = points[:, 0] * 2 * np.pi / 90, 20 - points[:, 1] + 0.02 * points[:, 0]
        return np.stack([radius * np.cos(angle), radius * np.sin(angle), points[:, 2] + 0.02 * points[:, 0]], axis=1)

    bar = Manifold.cube((100, 8, 8)).refine_to_length(4)
    halves = [Manifold.cube((50, 8, 8)).translate((x, 0, 0)).refine_to_length(4).warp_batch(bend) for x in (0, 50)]
    return shapes.mesh_of(bar.warp_batch(bend)), (halves[0] + halves[1]).volume()


def test_a_surface_that_passes_through_itself_is_resolved():
    mesh, volume = crossed_ring()
    repaired = sound(mesh)
    assert repaired.shape.volume == pytest.approx(volume, rel=0.01)
    assert "self-intersections" in repaired.repairs[0]


def test_what_cannot_be_resolved_exactly_is_rebuilt_on_a_grid(monkeypatch):
    monkeypatch.setattr(solids, "MOST_EXACT", 0)
    monkeypatch.setattr(solids, "VOXELS", 60_000)
    mesh, volume = crossed_ring()
    repaired = sound(mesh)
    assert repaired.shape.volume == pytest.approx(volume, rel=0.03)
    assert "Rebuilt" in repaired.repairs[-1]


def test_a_shape_far_from_the_origin_stays_exactly_there():
    shape = sound(damage.cracked(damage.moved(shapes.box(), 3e7), np.random.default_rng(0))).shape
    assert shape.bounds - 3e7 == pytest.approx(np.array([[0] * 3, [20] * 3]), abs=1e-3)


def test_a_dense_shape_is_simplified_within_the_tolerance():
    shape = sound(shapes.ball(20, 300)).shape
    points, _ = shape.sample_surface(5000, np.random.default_rng(0))
    assert len(shape.faces) < 10_000
    assert np.abs(np.linalg.norm(points, axis=1) - 20).max() < 0.07


def test_dense_flat_faces_are_merged_without_moving():
    shape = sound(shapes.mesh_of(Manifold.cube((20, 20, 20)).refine(40))).shape
    assert len(shape.faces) < 100
    assert shape.volume == pytest.approx(8000, rel=1e-9)


@pytest.mark.parametrize("lift", [0, 1])
@pytest.mark.parametrize("sides", [lambda mesh: mesh, damage.double_sided])
def test_a_sheet_is_refused(lift, sides):
    corners = np.array([[0, 0, 0], [50, 0, 0], [50, 50, lift], [0, 50, 0], [25, 25, -lift]], float)
    with pytest.raises(JobError, match="sheet"):
        repair(sides(Mesh(corners, np.array([[n, (n + 1) % 4, 4] for n in range(4)]))), 0.05)


@shapes.needs_shared
@pytest.mark.parametrize("path", sorted((shapes.SHARED / "meshes").glob("*.[so3]*")), ids=lambda path: path.name)
def test_every_shared_mesh_is_mended_without_a_grid(path):
    mesh = read_mesh(path)
    repaired = sound(Mesh(mesh.vertices * 90 / np.ptp(mesh.vertices, axis=0).max(), mesh.faces))
    assert np.ptp(repaired.shape.bounds, axis=0).max() == pytest.approx(90, abs=0.1)
    assert repaired.shape.volume > 0 and "Rebuilt" not in " ".join(repaired.repairs)
