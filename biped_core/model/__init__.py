"""The robot's model, in the order urdf.py, body.py, kinematics.py, stance.py, robot.py."""
