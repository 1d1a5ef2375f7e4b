"""The built-in whole-body `solver`: inverse kinematics, and the joints' `torques`."""
