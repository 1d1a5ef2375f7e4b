"""Wait for messages and call their callbacks, without the cost of rclpy's executor.

The executor builds a new wait set and a coroutine for each message, which takes most of a 1 ms
tick. This is the only module that uses rclpy's internals; where they differ, the executor runs.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import QoSProfile

Take = Callable[[Any], None]
TakeRaw = Callable[[bytes, dict[str, int]], None]

_SERVICE_PERIOD = 0.02  # [s] a node has many services, and to wait on them too slows every wake
_DEEPEST = 100  # [messages] taken for the depth of a queue that states none


class _Subscription(NamedTuple):
    subscription: Any
    pointer: int  # by which a wait names it; 0 if it ends no wait
    take: Callable[[], Any]
    turns: range  # in one spin


class Loop:
    """Serves a node's services, and the subscriptions made here in the order of their making."""

    def __init__(self, node: Node) -> None:
        self.node = node
        self._subscriptions: list[_Subscription] = []
        self._rare: list[_Subscription] = []  # are looked at only when the services are
        self._wakers: list[Any] = []  # the handles of those whose messages end a wait
        self._wait_set: Any = None
        self._served = 0.0  # [s] when the services last had their turn
        self._executor: Any = None
        if not _has_internals():
            self._executor = SingleThreadedExecutor(context=node.context)
            self._executor.add_node(node)

    def subscribe(
        self, kind: type, topic: str, take: Take, qos: QoSProfile, rare: bool = False
    ) -> Any:
        """Have `take` called with each message on `topic`, and return the subscription.

        A `rare` topic costs the other messages no time, but its own may wait for 20 ms.
        """
        subscription = self.node.create_subscription(kind, topic, lambda each, _: take(each), qos)
        return self._add(subscription, self._rare if rare else self._subscriptions, not rare)

    def subscribe_raw(
        self, kind: type, topic: str, take: TakeRaw, qos: QoSProfile, wakes: bool = True
    ) -> Any:
        """Likewise with the serialized message, which is quicker, and its receipt's details.

        Unless it `wakes` the loop, a message waits for the next that does, or for the timeout.
        """
        subscription = self.node.create_subscription(kind, topic, take, qos, raw=True)
        return self._add(subscription, self._subscriptions, wakes)

    def spin(self, timeout: float, hurried: bool = False) -> None:
        """Wait up to `timeout` [s] for something to arrive, and then handle what has.

        A topic gets as many turns as its queue is deep, so a flood on one starves no other. A
        `hurried` spin leaves the services for the next.
        """
        timeout = max(timeout, 0.0)
        if self._executor is not None:
            self._executor.spin_once(timeout)
            for _ in self._subscriptions[1:]:
                self._executor.spin_once(0.0)
            return
        if not hurried and time.monotonic() - self._served > _SERVICE_PERIOD:
            self._serve()
        ready = None
        if timeout and self._wakers:
            ready = self._wait(timeout)
        elif timeout:
            time.sleep(timeout)
        _take(self._subscriptions, ready)

    def answer(self, client: Any, call: Any) -> Any:
        """Return the response to a `call` from `client.call_async`, or None while there is none."""
        if self._executor is not None:
            return call.result()
        return client.handle.take_response(client.srv_type.Response)[1]

    def _add(self, subscription: Any, to: list[_Subscription], wakes: bool) -> Any:
        handle, turns = subscription.handle, range(subscription.qos_profile.depth or _DEEPEST)
        take = partial(handle.take_message, subscription.msg_type, subscription.raw)
        to.append(_Subscription(subscription, handle.pointer if wakes else 0, take, turns))
        if wakes:
            self._wakers.append(handle)
            self._wait_set = None
        return subscription

    def _wait(self, timeout: float) -> list[int]:
        """Return the pointers of the subscriptions that have a message."""
        if self._wait_set is None:
            sizes = len(self._wakers), 0, 0, 0, 0, 0
            self._wait_set = _internals().WaitSet(*sizes, self.node.context.handle)
        self._wait_set.clear_entities()
        for handle in self._wakers:
            self._wait_set.add_subscription(handle)
        self._wait_set.wait(int(timeout * 1e9))
        ready: list[int] = self._wait_set.get_ready_entities("subscription")
        return ready

    def _serve(self) -> None:
        self._served = time.monotonic()
        _take(self._rare)
        for service in self.node.services:
            request, header = service.handle.service_take_request(service.srv_type.Request)
            if header is not None:
                service.send_response(
                    service.callback(request, service.srv_type.Response()), header
                )


def _take(subscriptions: list[_Subscription], ready: list[int] | None = None) -> None:
    """Call back with the messages of each, but for those that a wait has found not `ready`."""
    for subscription, pointer, take, turns in subscriptions:
        if ready is None or not pointer or pointer in ready:
            for _ in turns:
                if not (taken := take()):
                    break
                subscription.callback(*taken)


def _internals() -> Any:
    from rclpy.impl.implementation_singleton import rclpy_implementation

    return rclpy_implementation


def _has_internals() -> bool:
    try:
        rcl = _internals()
        takers = rcl.Subscription.take_message, rcl.Service.service_take_request
        waiting = rcl.WaitSet.add_subscription, rcl.WaitSet.get_ready_entities
        return all((*waiting, rcl.Client.take_response, *takers))
    except (ImportError, AttributeError):
        return False
