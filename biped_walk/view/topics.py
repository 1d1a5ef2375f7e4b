"""The topics between the viewer, the simulator and the demo, and those of a bag that is shown."""

SHOVE = "sim/shove"  # geometry_msgs/Vector3: an impulse [N s], forward and to the robot's left
PAGES = "walk/internal/pages"  # std_msgs/Int32: how many browsers show the view
NOTE = "walk/internal/note"  # std_msgs/String: what the demo tells them

REPLAY = "/replay"  # the namespace of a bag in RViz
REPLAY_JOINTS = "shown_joints"  # not `joint_states`, each of which a balancer would answer
