"""A bag in the browser. This needs no ROS."""

import math
from typing import Any

import viser

from biped_walk.view.figure import Figure
from biped_walk.view.playback import Playback, Playhead
from biped_walk.view.scene import Scene
from biped_walk.view.server import Address, serve
from biped_walk.view.snapshot import redraws

_SPEEDS = (0.1, 0.25, 1.0, 4.0)  # that the page offers
_STEP = 0.01  # [s] of the slider, and of a small move
_MOVES = {"-1 s": -1.0, "-10 ms": -_STEP, "+10 ms": _STEP, "+1 s": 1.0}


class Transport:
    """Play, pause and a time slider. Its callbacks run in order, in viser's own thread."""

    def __init__(self, gui: viser.GuiApi, head: Playhead) -> None:
        self._head = head
        end = round(_STEP * math.ceil(max(head.duration / _STEP, 1)), 2)
        self._slider: Any = gui.add_slider("Time [s]", 0.0, end, _STEP, head.time)
        self._button = gui.add_button("Pause")
        self._moves = gui.add_button_group("Move", list(_MOVES))
        speeds = [f"{speed:g}" for speed in sorted({*_SPEEDS, head.speed})]
        self._speed = gui.add_dropdown("Speed", speeds, initial_value=f"{head.speed:g}")
        self._slider.on_update(self._on_slider)
        self._button.on_click(self._on_button)
        self._moves.on_click(self._on_move)

    def advance(self) -> float:
        """Return the time [s] to draw, and show it on the slider."""
        self._head.speed = float(self._speed.value)
        now = self._head.advance()
        self._button.label = "Pause" if self._head.playing else "Play"
        if self._head.playing:
            self._slider.value = round(now, 2)
        return now

    async def _on_slider(self, event: Any) -> None:
        if event.client is not None:  # and not `advance`
            self._pause_at(event.target.value)

    async def _on_button(self, _: Any) -> None:
        self._head.playing = not self._head.playing

    async def _on_move(self, _: Any) -> None:
        self._pause_at(self._head.time + _MOVES[self._moves.value])

    def _pause_at(self, time: float) -> None:
        self._head.playing = False
        self._head.time = min(max(time, 0.0), self._head.duration)
        self._slider.value = round(self._head.time, 2)


def show(playback: Playback, figure: Figure, address: Address, note: str) -> None:
    """Serve the page until interrupted. The bag plays only while a page is open."""
    with serve(address) as server:
        scene, transport = Scene(server, figure), Transport(server.gui, playback.head)
        for _ in redraws():
            if server.get_clients():
                scene.show(playback.snapshot(transport.advance()), note)
            else:
                playback.head.hold()
