"""One foam on its plates, assembled and solved. The plates' nodes come first, then the joints."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from vfoam.foam.foam import Foam, joint_radii
from vfoam.job.settings import Material
from vfoam.linalg.cholesky import Solve
from vfoam.models.beam import rods, ties
from vfoam.models.beam.algebra import stiffness_of
from vfoam.models.beam.plate_mesh import PlateMesh
from vfoam.models.beam.rods import Rods, Springs
from vfoam.models.beam.solver import solver


@dataclass(frozen=True, eq=False)
class Frame:
    """Each of the `feet` has its `tied` joint, that joint's radius, and its spoke. `solve` takes (6 nodes, k)."""

    foam: Foam
    ends: np.ndarray
    rods: Rods
    springs: Springs
    tied: np.ndarray
    tied_radii: np.ndarray
    spokes: np.ndarray
    tie_nodes: np.ndarray
    feet: ties.Feet
    solve: Solve

    def moved(self, forces: np.ndarray) -> np.ndarray:
        """The unknowns (cases, nodes, 6) under forces of the same shape."""
        return self.solve(forces.reshape(len(forces), -1).T).T.reshape(forces.shape)


def frame_of(foam: Foam, mesh: PlateMesh, plate_stiffness: sp.bsr_matrix, material: Material) -> Frame:
    joints, first = len(foam.points), len(mesh.vertices)
    radii = joint_radii(foam.edges, foam.radii, joints)[0]
    distance, face, _ = mesh.closest(foam.points)
    tied = np.flatnonzero(distance < mesh.thickness[face] / 2 + radii)
    tied, spokes = np.repeat(tied, ties.FEET), ties.spokes_on(mesh.normals[face[tied]])
    feet = ties.feet_of(mesh, foam.points[tied] + radii[tied, None] * spokes)
    buried = np.bincount(tied, ties.contact(feet, feet.over, radii[tied])[1], joints)
    crowd = np.bincount(foam.edges.ravel(), np.repeat(foam.radii**2, 2), joints)
    span = foam.points[foam.edges[:, 1]] - foam.points[foam.edges[:, 0]]
    struts = Rods(span, foam.radii, crowd[foam.edges], buried[foam.edges], mesh.normals[face][foam.edges])
    springs = rods.springs_of(struts, material)

    count, ends, tie_nodes = first + joints, first + foam.edges, np.column_stack([first + tied, feet.nodes])
    stiffness = plate_stiffness.copy()
    stiffness.resize(6 * count, 6 * count)
    stiffness += stiffness_of(rods.strains(struts, springs), ends, count)
    stiffness += stiffness_of(ties.strains(feet, foam.points[tied], radii[tied], material.young), tie_nodes, count)
    solve = solver(stiffness, np.vstack([mesh.vertices, foam.points]), np.concatenate([~mesh.fixed, crowd > 0]), joints)
    return Frame(foam, ends, struts, springs, tied, radii[tied], spokes, tie_nodes, feet, solve)
