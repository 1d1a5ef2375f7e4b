"""Draw triangles without a GPU: a camera, a depth buffer and matt shading."""

from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from biped_core.compute.record import Floats
from biped_walk.view.figure import Figure

_CREASE = 0.6  # [rad] between a face and the mean around its corner, from which on that is sharp
_FILLED = 0.93  # [of the image's width or height] by what a camera frames


class Camera(NamedTuple):
    """A pinhole camera."""

    eye: Floats  # [m]
    R_image_world: Floats  # its rows point right, down and ahead
    focal_length: float  # [pixels]
    centre: Floats  # [pixels] where the axis meets the image
    size: tuple[int, int]  # [pixels] width, height

    @classmethod
    def framing(cls, points: Floats, offset: Floats, size: tuple[int, int]) -> "Camera":
        """Return one at `offset` [m] from the middle of `points`, in which they fill the image."""
        ahead = unit(-offset)
        right = unit(np.cross(ahead, (0.0, 0.0, 1.0)))
        eye = (points.min(axis=0) + points.max(axis=0)) / 2 + offset
        camera = cls(eye, np.array([right, np.cross(ahead, right), ahead]), 1.0, np.zeros(2), size)
        seen = camera.project(points)[:, :2]
        focal_length = _FILLED * min(size / np.ptp(seen, axis=0))
        centre = (size - focal_length * (seen.min(axis=0) + seen.max(axis=0))) / 2
        return camera._replace(focal_length=focal_length, centre=centre)

    def project(self, points: Floats) -> Floats:
        """Return each point's column and row [pixels], and one over its depth [1/m]."""
        seen: Floats = (points - self.eye) @ self.R_image_world.T
        seen[..., 2] = 1.0 / seen[..., 2]
        seen[..., :2] = self.centre + self.focal_length * seen[..., :2] * seen[..., 2:]
        return seen

    def floor(self) -> Floats:
        """Return the point [m] of the plane z = 0 in each pixel. All must look down on it."""
        pixels = np.stack(np.meshgrid(*map(np.arange, self.size)), axis=-1) + 0.5
        slopes = (pixels - self.centre) / self.focal_length
        rays = slopes @ self.R_image_world[:2] + self.R_image_world[2]
        points: Floats = self.eye - rays * self.eye[2] / rays[..., 2:]
        return points


class Skin:
    """All triangles of a figure, with each corner's normal and place in a texture."""

    def __init__(self, figure: Figure) -> None:
        meshes = [mesh for part in figure.parts for mesh in part]
        parts = np.repeat(np.arange(len(figure.parts)), [len(part) for part in figure.parts])
        self._mesh_of = np.repeat(np.arange(len(meshes)), [len(mesh.faces) for mesh in meshes])
        self._part_of = parts[self._mesh_of]
        self._corners = np.concatenate([mesh.triangles for mesh in meshes])
        self._normals = np.concatenate([_corner_normals(mesh) for mesh in meshes])
        self._uv = np.concatenate([_uv(mesh)[mesh.faces] for mesh in meshes])
        self._textures = [_texture(mesh.visual.material) for mesh in meshes]

    def corners(self, T_world_parts: Floats) -> Floats:
        """Return the triangles [m] in the world: triangle, corner, xyz."""
        placed = T_world_parts[self._part_of, :3]
        corners: Floats = self._corners @ placed[..., :3].swapaxes(1, 2) + placed[:, None, :, 3]
        return corners

    def surface(self, T_world_parts: Floats, hit: Any, weights: Floats) -> tuple[Floats, Floats]:
        """Return the colour, from 0 to 1, and the normal at those points of those triangles."""
        normals = np.einsum("pc,pcj->pj", weights, self._normals[hit])
        normals = np.einsum("pij,pj->pi", T_world_parts[self._part_of[hit], :3, :3], normals)
        u, v = np.einsum("pc,pcj->jp", weights, self._uv[hit]) % 1.0
        colours, meshes = np.zeros((len(hit), 3)), self._mesh_of[hit]
        for mesh in np.unique(meshes):
            texture, own = self._textures[mesh], meshes == mesh
            rows, columns = (1.0 - v[own]) * (len(texture) - 1), u[own] * (texture.shape[1] - 1)
            colours[own] = texture[rows.astype(int), columns.astype(int)]
        return colours, unit(normals)


def rasterize(corners: Floats, size: tuple[int, int]) -> tuple[NDArray[np.int64], Floats]:
    """Return each pixel's nearest triangle, or -1, and the weights of that triangle's corners.

    `corners` are as `Camera.project` gives them.
    """
    nearest = np.full(size[::-1], -1)
    weights = np.zeros((*nearest.shape, 3))
    _fill(corners, nearest, weights, np.zeros(nearest.shape))
    return nearest, weights


@numba.njit  # type: ignore[untyped-decorator]
def _fill(corners: Floats, nearest: NDArray[np.int64], weights: Floats, nearness: Floats) -> None:
    """Keep in each pixel the nearest triangle, with the barycentric weights a, b, c."""
    height, width = nearest.shape
    for index in range(len(corners)):
        (x0, y0, w0), (x1, y1, w1), (x2, y2, w2) = corners[index]
        area = (x1 - x0) * (y2 - y0) - (x2 - x0) * (y1 - y0)
        if not abs(area) > 1e-12:
            continue
        for row in range(max(int(min(y0, y1, y2)), 0), min(int(max(y0, y1, y2)) + 1, height)):
            for column in range(max(int(min(x0, x1, x2)), 0), min(int(max(x0, x1, x2)) + 1, width)):
                x, y = column + 0.5, row + 0.5
                a = ((x1 - x) * (y2 - y) - (x2 - x) * (y1 - y)) / area
                b = ((x2 - x) * (y0 - y) - (x0 - x) * (y2 - y)) / area
                c = 1.0 - a - b
                near = a * w0 + b * w1 + c * w2
                if min(a, b, c) >= 0.0 and near > nearness[row, column]:
                    nearness[row, column], nearest[row, column] = near, index
                    weights[row, column] = a, b, c


def unit(vectors: Any) -> Floats:
    """Return the vectors, each scaled to the length 1."""
    scaled: Floats = vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12)
    return scaled


def _corner_normals(mesh: Any) -> Floats:
    """Return the mean normal of the faces around each corner; at a crease, its own face's."""
    places = np.unique(mesh.vertices.round(6), axis=0, return_inverse=True)[1].ravel()[mesh.faces]
    sums = np.zeros((len(mesh.vertices), 3))
    np.add.at(sums, places, mesh.triangles_cross[:, None])
    smooth, flat = unit(sums)[places], unit(mesh.triangles_cross)[:, None]
    return np.where((smooth * flat).sum(axis=-1, keepdims=True) > np.cos(_CREASE), smooth, flat)


def _uv(mesh: Any) -> Floats:
    uv = getattr(mesh.visual, "uv", None)
    return np.zeros((len(mesh.vertices), 2)) if uv is None else np.asarray(uv)


def _texture(material: Any) -> Floats:
    image = material.baseColorTexture
    return np.array([[material.baseColorFactor[:3]]] if image is None else image, np.float64) / 255
