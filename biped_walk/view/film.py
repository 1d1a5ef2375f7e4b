"""Snapshots as the frames of an animation, from a camera that stands still."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageFont

from biped_core.compute.record import Floats
from biped_walk.view.figure import Figure
from biped_walk.view.raster import Camera, Skin, rasterize, unit
from biped_walk.view.snapshot import Snapshot, outline
from gait_planner.footing import POINT_COLOURS, SOLE_COLOURS

SIZE = (880, 400)  # [pixels]
FRAME_TIME = 0.05  # [s]

_FINE = 2  # pixels that are drawn along each one that is kept
_EYE = np.array([5.5, -11.0, 5.2])  # [leg lengths] from the middle of the walk
_SUN = unit(np.array([0.55, -0.35, 1.0]))  # toward it
_PAPER, _GRID, _INK, _RED = (246, 248, 250), (214, 220, 228), (60, 68, 80), (214, 39, 40)
_SHADOW = 40  # [of 255] of ink
_FRAMED, _SAMPLED = 7, 8  # every so many: corners that the camera frames; frames for the palette
_TILE = 0.5  # [m]
_COLOURS = 63  # of the file; more show no difference, and take more room


class Frame(NamedTuple):
    """A snapshot, and what is said of it."""

    snapshot: Snapshot
    caption: str
    shove: complex  # its direction, while it is to be seen


class Studio:
    """A floor, the sun, and a camera that sees the whole walk."""

    def __init__(self, figure: Figure, frames: Sequence[Frame]) -> None:
        self._figure, self._skin = figure, Skin(figure)
        places = [figure.place(frame.snapshot) for frame in frames]
        seen = np.concatenate([self._skin.corners(each)[::_FRAMED, 0] for each in places])
        size = SIZE[0] * _FINE, SIZE[1] * _FINE
        self._camera = Camera.framing(seen, _EYE * figure.leg_length, size)
        self._floor = self._draw_floor()

    def draw(self, frame: Frame) -> Image.Image:
        """Return the picture of one frame."""
        T_odom_parts = self._figure.place(frame.snapshot)
        corners, image = self._skin.corners(T_odom_parts), self._floor.copy()
        pen = ImageDraw.Draw(image, "RGBA")
        self._draw_footing(pen, frame.snapshot)
        self._draw_shadow(image, corners)

        nearest, weights = rasterize(self._camera.project(corners), image.size)
        covered, pixels = nearest >= 0, np.array(image)
        colours, normals = self._skin.surface(T_odom_parts, nearest[covered], weights[covered])
        pixels[covered] = 255 * self._shade(colours, normals)
        image = Image.fromarray(pixels)
        pen = ImageDraw.Draw(image)
        if frame.shove:
            self._draw_arrow(pen, T_odom_parts[0, :3, 3], frame.shove)
        pen.text((20 * _FINE, (SIZE[1] - 62) * _FINE), frame.caption, _INK, _font(20))
        return image.reduce(_FINE)

    def _draw_shadow(self, image: Image.Image, corners: Floats) -> None:
        on_floor = corners - corners[..., 2:] * _SUN / _SUN[2]
        nearest, _ = rasterize(self._camera.project(on_floor), image.size)
        shadow = Image.fromarray((nearest >= 0) * np.uint8(_SHADOW))
        image.paste(_INK, mask=shadow.filter(ImageFilter.GaussianBlur(_FINE)))

    def _shade(self, colours: Floats, normals: Floats) -> Floats:
        """Light from the sky, the sun and the camera, with a gleam."""
        to_eye = -self._camera.R_image_world[2]
        normals = normals * np.sign(normals @ to_eye)[:, None]
        light = 0.3 + 0.1 * normals[:, 2] + 0.4 * np.maximum(normals @ _SUN, 0.0)
        light += 0.33 * (normals @ to_eye)
        gleam = 0.18 * np.maximum(normals @ unit(_SUN + to_eye), 0.0) ** 30
        shaded: Floats = np.clip(colours * light[:, None] + gleam[:, None], 0.0, 1.0)
        return shaded

    def _draw_floor(self) -> Image.Image:
        """Return a grid that fades toward the edges, with the legend."""
        ground = self._camera.floor()[..., :2] / _TILE
        per_pixel = np.hypot(*np.gradient(ground, axis=(0, 1)))
        lines = (np.abs(ground - np.round(ground)) < 0.5 * _FINE * per_pixel).any(axis=-1)
        fade = np.outer(np.hanning(lines.shape[0]), np.hanning(lines.shape[1])) ** 0.4
        image = Image.new("RGB", self._camera.size, _PAPER)
        image.paste(_GRID, mask=Image.fromarray((255 * lines * fade).astype(np.uint8)))
        pen, x, y = ImageDraw.Draw(image), 20.0 * _FINE, (SIZE[1] - 22) * _FINE
        names = "ZMP", "DCM", "left foot", "right foot"
        for name, colour in zip(names, POINT_COLOURS + SOLE_COLOURS, strict=True):
            pen.rectangle((x, y - 2 * _FINE, x + 14 * _FINE, y + 2 * _FINE), colour)
            pen.text((x + 20 * _FINE, y), name, _INK, _font(13), anchor="lm")
            x += pen.textlength(name, _font(13)) + 36 * _FINE
        corner = (SIZE[0] - 20) * _FINE, 16 * _FINE
        pen.text(corner, "Simulated, in real time", _INK, _font(13), anchor="ra")
        return image

    def _draw_footing(self, pen: ImageDraw.ImageDraw, snapshot: Snapshot) -> None:
        for sole in snapshot.footprints:
            corners = self._pixels(outline(sole, self._figure.sole_size))
            pen.polygon(corners, (*SOLE_COLOURS[sole.side], 120))
        for sole in snapshot.footing.coming[:2]:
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
        return [(x, y) for x, y, _ in self._camera.project(points).tolist()]


def save_gif(images: Sequence[Image.Image], path: Path) -> None:
    """Save them with one palette and no dither, so that what stands still takes no room."""
    sample = Image.fromarray(np.concatenate([np.asarray(image) for image in images[::_SAMPLED]]))
    palette = sample.quantize(_COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=3)
    first, *rest = (image.quantize(palette=palette, dither=Image.Dither.NONE) for image in images)
    first.save(path, save_all=True, append_images=rest, duration=1000 * FRAME_TIME, loop=0)


def _font(size: int) -> Any:
    return ImageFont.load_default(size * _FINE)
