"""Jumps and hops through the four nodes."""

import numpy as np
from sensor_msgs.msg import Joy
from std_msgs.msg import Float64, Float64MultiArray

RUN = ("run", "--robot", "jvrc1", "--sim-time", "--enable", "--method", "ugurlu")


def flights(trace):
    aloft = np.minimum(trace.soles[0].z, trace.soles[1].z) > 0.007
    return np.count_nonzero(np.diff(aloft.astype(int)) > 0)


def test_the_pad_and_the_topics_leap_and_the_bag_replays(node, biped, stock, command, tmp_path):
    run = biped(*RUN, "--record", tmp_path / "bag")
    kinds = {"joy": Joy, "walk/jump": Float64, "walk/hop": Float64MultiArray}
    joy, jump, hop = (node.create_publisher(kind, name, 1) for name, kind in kinds.items())
    stock.start(joy, jump, hop)
    stock.run(0.8)

    jump.publish(Float64(data=0.9))
    stock.wait(lambda: stock.tasks[-1].message == "refused")
    stock.wait(lambda: "the usable range is" in stock.states[-1])

    enable, both = ([a] + [0] * 8 + [1] for a in (0, 1))
    stock.run(0.2, (joy, Joy(axes=[0.0] * 3, buttons=enable)))
    assert flights(stock.run(2.2, (joy, Joy(axes=[0.0] * 3, buttons=both)))) == 1
    stock.run(0.4)
    hop.publish(Float64MultiArray(data=[1, 1, 0.12]))
    trace = stock.run(4.5)
    assert (flights(trace), trace.failures(), stock.tasks[-1].message) == (2, [], "done")
    run.ctrl_c()
    run.wait()

    status, replayed, _ = command("replay", tmp_path / "bag", "--json")
    assert (status, replayed["max_joint_error"], replayed["journalled"]) == (0, 0.0, True)
