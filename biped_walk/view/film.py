"""Snapshots as the frames of an animation, from a fixed camera.

Pillow fills the robot's triangles from the farthest to the nearest, each in one colour.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageFont
from trimesh import unitize
from trimesh.visual import uv_to_color

from biped_core.compute.record import Floats
from biped_walk.view.figure import Figure
from biped_walk.view.shapes import Mesh
from biped_walk.view.snapshot import Snapshot, outline
from gait_planner.overlay import POINT_COLOURS, SOLE_COLOURS

SIZE = (880, 400)  # [pixels]
FRAME_TIME = 0.05  # [s]

_FINE = 3  # pixels that are drawn along each one that is kept
_CANVAS = np.multiply(SIZE, _FINE)
_EYE = np.array([5.5, -11.0, 5.2])  # [leg lengths] from the middle of the walk
_AHEAD, _RIGHT = unitize(-_EYE), unitize(np.cross(-_EYE, (0.0, 0.0, 1.0)))
_R_IMAGE_WORLD = np.array([_RIGHT, np.cross(_AHEAD, _RIGHT), _AHEAD])
_FILLED = 0.93  # [of the image's width or height] by the walk
_SUN = unitize(np.array([0.55, -0.35, 1.0]))  # toward it
_PAPER, _GRID, _INK, _RED = (246, 248, 250), (214, 220, 228), (60, 68, 80), (214, 39, 40)
_SHADOW = 40  # [of 255] of ink
_FRAMED, _SAMPLED = 7, 8  # every so many: vertices that the camera frames; frames for the palette
_TILE, _GRID_SIZE = 0.5, 6.0  # [m]; [leg lengths] to each side of the walk's middle
_COLOURS = 63  # of the file; more show no difference, and take more room
_MAX_EDGE = 0.05  # [leg lengths] of a triangle; longer ones are sorted wrongly, and blur a texture
_CELL = 0.012  # [leg lengths] about two pixels


class Frame(NamedTuple):
    """A snapshot, and what is said of it."""

    snapshot: Snapshot
    caption: str
    push: complex  # its direction, while it is to be seen


class Renderer:
    """A floor, the sun, and a pinhole camera that sees the whole walk."""

    def __init__(self, figure: Figure, frames: Sequence[Frame]) -> None:
        self._figure = figure
        self._meshes = [
            (part, *_facets(mesh, figure.leg_length))
            for part, meshes in enumerate(figure.parts)
            for mesh in meshes
        ]
        self._colours = np.concatenate([colours for _, _, colours in self._meshes])
        seen = np.concatenate([self._triangles(f.snapshot)[::_FRAMED, 0].copy() for f in frames])
        self._middle = (seen.min(axis=0) + seen.max(axis=0)) / 2
        self._focal_length, self._centre = 1.0, np.zeros(2)  # [pixels]
        slopes = self._project(seen)
        self._focal_length = _FILLED * min(_CANVAS / np.ptp(slopes, axis=0))
        self._centre = (_CANVAS - self._focal_length * (slopes.min(0) + slopes.max(0))) / 2
        self._floor = self._draw_floor()

    def draw(self, frame: Frame) -> Image.Image:
        """Return the picture of one frame."""
        triangles, image = self._triangles(frame.snapshot), self._floor.copy()
        self._draw_overlay(ImageDraw.Draw(image, "RGBA"), frame.snapshot)
        shadow, on_floor = Image.new("L", SIZE), triangles - triangles[..., 2:] * _SUN / _SUN[2]
        _fill(shadow, self._project(on_floor) / _FINE, np.full(len(triangles), _SHADOW))
        image.paste(_INK, mask=shadow.filter(ImageFilter.GaussianBlur(1)).resize(image.size))
        far_first = np.argsort(-triangles.sum(axis=1) @ _AHEAD)
        _fill(image, self._project(triangles[far_first]), self._shade(triangles)[far_first])
        pen = ImageDraw.Draw(image)
        if frame.push:
            self._draw_arrow(pen, frame.snapshot.T_odom_trunk[:3, 3], frame.push)
        pen.text((20 * _FINE, (SIZE[1] - 62) * _FINE), frame.caption, _INK, _font(20))
        return image.reduce(_FINE)

    def _triangles(self, snapshot: Snapshot) -> Floats:
        """Return the robot's [m] in odom: triangle, vertex, xyz."""
        T = self._figure.place(snapshot)
        return np.concatenate([own @ T[k, :3, :3].T + T[k, :3, 3] for k, own, _ in self._meshes])

    def _project(self, points: Floats) -> Floats:
        """Return each point's column and row [pixels]."""
        seen = (points - self._middle - _EYE * self._figure.leg_length) @ _R_IMAGE_WORLD.T
        pixels: Floats = self._centre + self._focal_length * seen[..., :2] / seen[..., 2:]
        return pixels

    def _shade(self, triangles: Floats) -> Any:
        """Return each one's colour as 0xBBGGRR, lit by the sky, the sun and the camera."""
        normals = unitize(np.cross(*(triangles[:, 1:] - triangles[:, :1]).swapaxes(0, 1)))
        normals *= -np.sign(normals @ _AHEAD)[:, None]
        light = 0.3 + 0.1 * normals[:, 2] + 0.4 * np.maximum(normals @ _SUN, 0.0)
        light -= 0.33 * (normals @ _AHEAD)
        return np.clip(self._colours * light[:, None], 0, 255).astype(int) @ (1, 1 << 8, 1 << 16)

    def _draw_floor(self) -> Image.Image:
        """Return a grid that fades toward the edges, with the legend."""
        reach, middle = _GRID_SIZE * self._figure.leg_length, self._middle * (1, 1, 0)
        lines = Image.new("L", tuple(_CANVAS))
        for offset in _TILE * np.arange(-(reach // _TILE), reach / _TILE):
            for ends in ([(offset, -reach), (offset, reach)], [(-reach, offset), (reach, offset)]):
                line = self._pixels(middle + np.pad(ends, ((0, 0), (0, 1))))
                ImageDraw.Draw(lines).line(line, 255, _FINE)
        fade = np.outer(np.hanning(lines.height), np.hanning(lines.width)) ** 0.4
        image = Image.new("RGB", lines.size, _PAPER)
        image.paste(_GRID, mask=Image.fromarray((np.asarray(lines) * fade).astype(np.uint8)))
        pen, x, y = ImageDraw.Draw(image), 20.0 * _FINE, (SIZE[1] - 22) * _FINE
        names = "ZMP", "DCM", "left foot", "right foot"
        for name, colour in zip(names, POINT_COLOURS + SOLE_COLOURS, strict=True):
            pen.rectangle((x, y - 2 * _FINE, x + 14 * _FINE, y + 2 * _FINE), colour)
            pen.text((x + 20 * _FINE, y), name, _INK, _font(13), anchor="lm")
            x += pen.textlength(name, _font(13)) + 36 * _FINE
        corner = (SIZE[0] - 20) * _FINE, 16 * _FINE
        pen.text(corner, "Simulated, in real time", _INK, _font(13), anchor="ra")
        return image

    def _draw_overlay(self, pen: ImageDraw.ImageDraw, snapshot: Snapshot) -> None:
        for sole in snapshot.footprints:
            corners = self._pixels(outline(sole, self._figure.sole_size))
            pen.polygon(corners, (*SOLE_COLOURS[sole.side], 120))
        for sole in snapshot.overlay.coming[:2]:
            corners = self._pixels(outline(sole, self._figure.sole_size))
            pen.line(corners + corners[:1], SOLE_COLOURS[sole.side], _FINE)
        for index, colour in enumerate(POINT_COLOURS):
            if line := self._pixels(snapshot.trail[:, index]):
                pen.line(line, colour, (1 + index) * _FINE + 1, joint="curve")
                x, y = line[-1]
                pen.ellipse((x - 4 * _FINE, y - 4 * _FINE, x + 4 * _FINE, y + 4 * _FINE), colour)

    def _draw_arrow(self, pen: ImageDraw.ImageDraw, at: Floats, direction: complex) -> None:
        along = np.array([direction.real, direction.imag, 0.0]) * self._figure.leg_length
        tail, tip = (complex(*end) for end in self._pixels(at - np.outer((1.5, 0.3), along)))
        shape = np.array([0.04j, 0.68 + 0.04j, 0.68 + 0.13j, 1.0])  # one half, from 0 to 1
        corners = tail + (tip - tail) * np.append(shape, shape[-2::-1].conj())
        pen.polygon([(corner.real, corner.imag) for corner in corners], _RED)

    def _pixels(self, points: Floats) -> list[tuple[float, float]]:
        return [(x, y) for x, y in self._project(points).tolist()]


def save_gif(images: Sequence[Image.Image], path: Path) -> None:
    """Save them with one palette and no dither, so that what stands still takes no room."""
    sample = Image.fromarray(np.concatenate([np.asarray(image) for image in images[::_SAMPLED]]))
    palette = sample.quantize(_COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=3)
    first, *rest = (image.quantize(palette=palette, dither=Image.Dither.NONE) for image in images)
    first.save(path, save_all=True, append_images=rest, duration=1000 * FRAME_TIME, loop=0)


def _facets(mesh: Mesh, leg_length: float) -> tuple[Floats, Floats]:
    """Return the mesh as triangles that suit the picture's scale, and the RGB of each.

    Long ones are split. Of small ones, the vertices in one cell of a grid become their mean.
    """
    material = mesh.visual.material
    mesh = mesh.subdivide_to_size(_MAX_EDGE * leg_length, max_iter=30)
    if material.baseColorTexture is None:
        colours = np.tile(material.baseColorFactor[:3], (len(mesh.faces), 1))
    else:
        colours = uv_to_color(mesh.visual.uv[mesh.faces].mean(axis=1), material.baseColorTexture)
    _, cells = np.unique(mesh.vertices // (_CELL * leg_length), axis=0, return_inverse=True)
    cells = cells.ravel()
    means = np.array([np.bincount(cells, axis) for axis in mesh.vertices.T]) / np.bincount(cells)
    faces = cells[mesh.faces]
    kept = (faces != np.roll(faces, 1, axis=1)).all(axis=1)
    return means.T[faces[kept]], colours[kept, :3]


def _fill(image: Image.Image, triangles: Floats, inks: Any) -> None:
    pen = ImageDraw.Draw(image)
    for vertices, ink in zip(triangles.reshape(-1, 6).tolist(), inks.tolist(), strict=True):
        pen.polygon(vertices, ink)


def _font(size: int) -> Any:
    return ImageFont.load_default(size * _FINE)
