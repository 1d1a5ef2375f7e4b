"""Grant or refuse each request for other settings, and publish those in force."""

import time
from collections.abc import Callable
from dataclasses import asdict

import numpy as np

from balance_controller.balancer import Balancer
from biped_core.compute.record import as_words
from biped_core.errors import BipedError
from biped_core.messages import journal
from biped_core.messages.state import State
from biped_core.model.robot import Robot
from biped_core.profile.schema import Profile
from biped_core.ros.journal_topic import JournalTopic
from biped_core.ros.loop import Loop
from biped_core.ros.settings_topic import InForce, Request, listen, sender


class SettingsKeeper:
    """A request brings its `Robot` along, so nothing here takes long."""

    def __init__(
        self,
        loop: Loop,
        balancer: Balancer,
        notes: JournalTopic,
        intent: Callable[[], State],
        retune: Callable[[Profile], None],
    ) -> None:
        """`intent` returns that of the step planner, and `retune` takes each new profile."""
        self._balancer, self._notes, self._intent = balancer, notes, intent
        self._retune, self._built = retune, Robot.zeros()
        plugins = asdict(balancer.tuner.profile.plugins)
        self.in_force = InForce(time.time_ns(), False, balancer.tuner.changes, plugins, 0, "")
        self._send = sender(loop, InForce)
        self._send(self.in_force)
        listen(loop, Request, self._on_request)

    def share(self, anew: bool = False) -> None:
        """Journal the balancer's settings if they have changed, and publish them."""
        changes = self._balancer.tuner.changes
        if changes != self.in_force.changes:
            self._notes.write(journal.SETTINGS, journal.pack_settings(changes, anew))
            self._retune(self._balancer.tuner.profile)
        self.in_force = self.in_force._replace(changes=changes)
        self._send(self.in_force)

    def _on_request(self, request: Request) -> None:
        if request.session != self.in_force.session:
            return
        balancer, tuner = self._balancer, self._balancer.tuner
        changes = {**tuner.changes, **request.values}
        try:
            balancer.check_change(tuner.news(changes), request.anew, self._intent())
            if request.robot:
                as_words(self._built)[:] = np.frombuffer(bytes.fromhex(request.robot))
                balancer.change(tuner.prepare(changes, self._built), bool(request.anew))
            self.in_force = self.in_force._replace(begun=True, answered=request.id, refusal="")
        except BipedError as error:
            self.in_force = self.in_force._replace(answered=request.id, refusal=str(error))
        self.share(bool(request.anew))
