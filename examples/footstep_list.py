"""Walk on given footholds, and see a list refused that cannot be walked."""

from own_loop import MujocoRobot

from biped_walk import BipedError, Footstep, Walker

# The centre of each sole's underside in `odom`: x, y, z [m] and yaw [rad]. A curve to the left.
FOOTSTEPS = [
    Footstep("left", 0.20, 0.10),
    Footstep("right", 0.42, -0.08, yaw=0.15),
    Footstep("left", 0.58, 0.17, yaw=0.3),
    Footstep("right", 0.82, 0.05, yaw=0.45),
    Footstep("left", 0.74, 0.22, yaw=0.45),
]

walker = Walker.load("jvrc1")
robot = MujocoRobot(walker)

try:
    walker.follow([Footstep("left", 1.5, 0.1)])
except BipedError as error:
    print(error)

walker.follow(FOOTSTEPS)
while walker.task.state == "active" and robot.data.time < 20.0:
    robot.send(walker.tick(robot.read()))

x, y, _ = robot.soles()[0]
print(f"{walker.task.state} after {walker.task.steps} steps; the left sole is at {x:.3f}, {y:.3f}")
