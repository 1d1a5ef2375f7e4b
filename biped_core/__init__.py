"""What the four stages stand on. Each entry imports only those above it.

errors.py   what bad input raises
files/      YAML, XML and xacro, as people really save them
compute/    records, and Numba with its cache
geometry/   vectors, rotations, poses and polynomials
profile/    every gain and limit, and the file that holds them
model/      from the URDF to the robot's links, stance and three masses; changes of its settings
messages/   what passes between the stages, and the journal that a bag keeps of it
motion/     reach, wrench distribution and inverse kinematics
plugins.py  generators, estimators, stabilizers and solvers from other packages
parts.py    the choice of the balancer's among them
ros/        topics, and the life of a node
"""
