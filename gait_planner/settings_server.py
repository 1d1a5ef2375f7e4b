"""Serve the node `walk_settings` from the gait planner's process.

A change may need a new stance or a new generator, and a list of all parameters takes milliseconds.
The balancer has no time for either, and only here can the generator be asked.
"""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial
from typing import Any, TypeVar

from std_msgs.msg import String
from std_srvs.srv import Trigger

from biped_core.compute.record import as_words
from biped_core.errors import BipedError, CommandError
from biped_core.messages import journal
from biped_core.profile.changes import Changes, checked
from biped_core.profile.figures import Figure, notes_from, read_figures
from biped_core.profile.schema import Plugins
from biped_core.profile.writing import save_profile
from biped_core.ros import qos, topics
from biped_core.ros.journal_topic import JournalTopic
from biped_core.ros.loop import Loop
from biped_core.ros.settings_node import SAVE_TO, SettingsNode
from biped_core.ros.settings_topic import InForce, Request, listen, sender
from gait_planner.planner import GaitChange, GaitPlanner

Result = TypeVar("Result")

_PATIENCE = 5.0  # [s] for the balancer's answer
_ROUND = 0.005  # [s] longest wait for an estimate, between looks at what is awaited


class SettingsServer:
    """Takes each change to the balancer, and the balancer's settings to the gait planner."""

    def __init__(
        self, loop: Loop, planner: GaitPlanner, notes: JournalTopic, plan: Callable[[], None]
    ) -> None:
        """`plan` answers an estimate. It is called for as long as a request has to wait."""
        self._loop, self._planner, self._notes, self._plan = loop, planner, notes, plan
        self._in_force = InForce(0, False, {}, asdict(planner.tuning.profile.plugins), 0, "")
        self._prepared: GaitChange | None = None  # for the request under way
        self._node = SettingsNode(loop.node, planner.tuning.profile, self._configure)
        self._node.create_service(Trigger, topics.SAVE_PROFILE, self._on_save)
        self._services, self._send = Loop(self._node), sender(loop, Request)
        self._take(self._node.launched)
        listen(loop, InForce, self._on_settings)
        self._figures: tuple[Figure, ...] = ()  # of the last calibration
        loop.subscribe(String, topics.CALIBRATION, self._on_figures, qos.LATCHED)

    @property
    def agreed(self) -> bool:
        """Whether the planner is known to have the balancer's settings."""
        return bool(self._in_force.session)

    def serve(self) -> None:
        """Answer the calls that have come."""
        self._services.spin(0.0)

    def close(self) -> None:
        """End the node."""
        self._node.destroy_node()

    def _configure(self, values: Changes) -> None:
        """Do as `Walker.configure` does."""
        planner, before = self._planner, self._planner.tuning.changes
        values = checked(planner.tuning.profile, values)
        changes = {**before, **values}
        if not (news := planner.tuning.news(changes)):
            return
        anew, prepare = planner.begins_anew(news), partial(planner.prepare, changes)
        self._ask(values, anew, "")
        prepared = self._in_background(prepare) if anew else prepare()
        self._prepared = prepared if planner.tuning.changes is before else None
        self._ask(values, anew, as_words(prepared.change.robot).tobytes().hex())

    def _ask(self, values: Changes, anew: list[str], robot: str) -> None:
        self._wait(lambda: self._in_force.answered)
        if self._in_force.begun:  # or else it has refused the values of the launch
            request = self._request(values, anew, robot)
            self._wait(lambda: self._in_force.answered == request)
        if self._in_force.refusal:
            raise CommandError(self._in_force.refusal)

    def _request(self, values: Changes, anew: list[str], robot: str) -> int:
        request = Request(self._in_force.session, time.time_ns(), values, anew, robot)
        self._send(request)
        return request.id

    def _on_settings(self, settings: InForce) -> None:
        self._in_force, tuning = settings, self._planner.tuning
        if settings.begun:
            self._take(checked(tuning.profile, settings.changes))
        elif not settings.answered:  # it has just started, and waits for what was set so far
            self._request(tuning.changes, [], as_words(tuning.blend.goal).tobytes().hex())

    def _take(self, changes: Changes) -> None:
        planner, prepared = self._planner, self._prepared
        if changes == planner.tuning.changes:
            return
        if not (prepared and prepared.change.changes == changes):
            prepared = planner.prepare(changes)
        planner.change(prepared)
        self._notes.write(journal.SETTINGS, journal.pack_settings(changes))
        self._node.show(prepared.change.news)
        self._prepared = None

    def _on_figures(self, message: String) -> None:
        with suppress(ValueError, LookupError, TypeError):  # it is of another release
            self._figures = read_figures(message.data)[1]

    def _on_save(self, _: Trigger.Request, response: Trigger.Response) -> Any:
        path, profile = self._node.get_parameter(SAVE_TO).value, self._planner.tuning.profile
        profile = replace(profile, plugins=Plugins(**self._in_force.plugins))
        if not path:
            response.message = f"set the parameter {SAVE_TO} of {topics.SETTINGS_NODE} to a path"
            return response
        try:
            notes = notes_from(self._figures, profile)
            file = self._in_background(partial(save_profile, profile, path, notes=notes))
            response.success, response.message = True, f"wrote {file}"
        except BipedError as error:
            response.message = str(error)
        return response

    def _in_background(self, job: Callable[[], Result]) -> Result:
        with ThreadPoolExecutor(1) as thread:
            result = thread.submit(job)
            self._wait(result.done, math.inf)
        return result.result()

    def _wait(self, until: Callable[[], Any], patience: float = _PATIENCE) -> None:
        deadline = time.monotonic() + patience
        while not until():
            if time.monotonic() > deadline:
                raise CommandError("balance_controller does not answer; see that it runs")
            self._loop.spin(_ROUND)
            self._plan()
