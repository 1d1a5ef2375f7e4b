"""Draw snapshots in the browser."""

import html
import math
import time

import numpy as np
import viser
from numpy.typing import NDArray
from viser.transforms import SO3

from biped_core.compute.record import Floats
from biped_core.messages.state import State
from biped_walk.view.figure import Figure
from biped_walk.view.shapes import Mesh
from biped_walk.view.snapshot import Snapshot, outline
from gait_planner.overlay import POINT_COLOURS, POINTS, SOLE_COLOURS, Foothold

_FOLLOW_TIME = 0.4  # [s] in which the camera catches up; shorter sways with the robot
_GAMMA = 2.2  # of sRGB, which a batch of meshes does not take off its colours
_LINEAR_SOLE_COLOURS = (255 * (np.array(SOLE_COLOURS) / 255) ** _GAMMA).astype(np.uint8)
_ABOVE = 0.003  # [m] over the ground, so that no mark flickers in it
_LEGEND = {
    "ZMP": POINT_COLOURS[0],
    "DCM": POINT_COLOURS[1],
    "left": SOLE_COLOURS[0],
    "right": SOLE_COLOURS[1],
}


class Scene:
    """The robot, the ground and the state. To follow, the world moves and the camera stays free."""

    def __init__(self, server: viser.ViserServer, figure: Figure) -> None:
        self._server, self._figure = server, figure
        scene, size = server.scene, figure.leg_length
        server.initial_camera.position = 2.4 * size, -3.0 * size, 2.3 * size
        server.initial_camera.look_at = 0.0, 0.0, 0.9 * size
        server.initial_camera.fov = 0.8
        self._odom = scene.add_frame("/odom", show_axes=False)
        self._centre, self._drawn = np.zeros(3), time.monotonic()
        self._grid = scene.add_grid(
            "/odom/ground", 40.0, 40.0, section_color=(170, 170, 170), fade_distance=20.0 * size
        )
        self._parts = [
            _add_part(scene, number, meshes) for number, meshes in enumerate(figure.parts)
        ]
        self._footprints = _Footprints(scene, figure.sole_size)
        self._coming = [_add_lines(scene, f"coming_{k}", SOLE_COLOURS[k], 2.0) for k in range(2)]
        self._balls, self._trails = [], []
        for index, name in enumerate(POINTS):  # the ZMP and the DCM: measured, and then planned
            colour, radius, width = POINT_COLOURS[index % 2], 0.026 * size, 2.5
            if index >= 2:
                colour, radius, width = _paler(colour), 0.018 * size, 1.5
            self._balls.append(scene.add_icosphere(f"/odom/{name}", radius, colour, visible=False))
            self._trails.append(_add_lines(scene, f"{name}_trail", colour, width))
        self._text = server.gui.add_html("")
        server.gui.add_html(_legend())
        self._follow = server.gui.add_checkbox("Follow", True, hint="The camera follows the robot")

    def show(self, snapshot: Snapshot, note: str = "") -> None:
        """Draw the snapshot, with a line of plain text under its state."""
        overlay, T_odom_parts = snapshot.overlay, self._figure.place(snapshot)
        turns = SO3.from_matrix(T_odom_parts[:, :3, :3]).wxyz
        name, reason = State.parse(snapshot.state)
        size = self._figure.sole_size
        with self._server.atomic():
            for part, T_odom_part, turn in zip(self._parts, T_odom_parts, turns, strict=True):
                part.position, part.wxyz = T_odom_part[:3, 3], turn
            self._footprints.show(snapshot.footprints)
            for side, lines in enumerate(self._coming):
                soles = [outline(sole, size) for sole in overlay.coming if sole.side == side]
                lines.points = _segments(np.reshape(soles, (-1, 4, 3))[:, [0, 1, 2, 3, 0]])
            for index, (ball, trail) in enumerate(zip(self._balls, self._trails, strict=True)):
                ball.visible = bool(np.isfinite(overlay.points[index]).all())
                ball.position = np.nan_to_num(overlay.points[index])
                trail.points = _segments(snapshot.trail[:, index])
            self._move_world(np.append(T_odom_parts[0, :2, 3], overlay.ground))
            self._text.content = _paragraph(  # so high that no button moves under the pointer
                f'<div style="min-height: 6.4em"><div role="status"><b>{html.escape(name)}</b><br>'
                f"{html.escape(reason)}</div>{html.escape(note)}</div>"
            )

    def _move_world(self, robot: Floats) -> None:
        now = time.monotonic()
        if self._follow.value:
            self._centre += (robot - self._centre) * -math.expm1((self._drawn - now) / _FOLLOW_TIME)
        self._drawn = now
        self._odom.position = -self._centre
        self._grid.position = *np.round(self._centre[:2]), robot[2]


class _Footprints:
    """Where the feet have stood, as flat rectangles."""

    def __init__(self, scene: viser.SceneApi, size: tuple[float, float]) -> None:
        self._shown: list[Foothold] = []
        self._batch = scene.add_batched_meshes_simple(
            "/odom/footprints",
            outline(Foothold(0, 0.0, 0.0, _ABOVE, 0.0), size),
            np.array([[0, 1, 2], [0, 2, 3]]),
            np.zeros((0, 4)),
            np.zeros((0, 3)),
            lod="off",
            cast_shadow=False,
        )

    def show(self, soles: list[Foothold]) -> None:
        if soles == self._shown:
            return
        self._shown = soles
        table = np.array(soles).reshape(-1, 5)  # side, x, y, z, yaw
        self._batch.batched_positions = table[:, 1:4]
        self._batch.batched_wxyzs = SO3.from_z_radians(table[:, 4]).wxyz
        self._batch.batched_colors = _LINEAR_SOLE_COLOURS[table[:, 0].astype(int)]


def _add_part(scene: viser.SceneApi, number: int, meshes: list[Mesh]) -> viser.FrameHandle:
    frame = scene.add_frame(f"/odom/robot/{number}", show_axes=False)
    for index, mesh in enumerate(meshes):
        scene.add_mesh_trimesh(f"/odom/robot/{number}/{index}", mesh, receive_shadow=False)
    return frame


def _add_lines(
    scene: viser.SceneApi, name: str, colour: tuple[int, int, int], width: float
) -> viser.LineSegmentsHandle:
    """Add lines of that width [pixels]. The wider ones lie higher over the ground."""
    return scene.add_line_segments(
        f"/odom/{name}",
        np.zeros((0, 2, 3)),
        colour,
        thickness=width,
        thickness_units="screen",
        position=(0.0, 0.0, _ABOVE + 0.002 * width),
    )


def _segments(lines: Floats) -> NDArray[np.float32]:
    """Return each pair of neighbours along the lines, but for those with an unknown end."""
    pairs = np.stack([lines[..., :-1, :], lines[..., 1:, :]], axis=-2).reshape(-1, 2, 3)
    known: NDArray[np.float32] = pairs[np.isfinite(pairs).all(axis=(1, 2))].astype(np.float32)
    return known


def _paler(colour: tuple[int, int, int]) -> tuple[int, int, int]:
    red, green, blue = ((part + 255) // 2 for part in colour)
    return red, green, blue


def _legend() -> str:
    keys = (f'<span style="color: rgb{rgb}">●</span> {name}' for name, rgb in _LEGEND.items())
    hint = "Pale marks are planned. Outlines are the next steps."
    return _paragraph(f"{' &nbsp;'.join(keys)}<br>{hint}")


def _paragraph(markup: str) -> str:
    style = "padding: 0 0.8em 0.7em; font-size: 0.85em; overflow-wrap: anywhere"
    return f'<div style="{style}">{markup}</div>'
