# Unitree G1, as `biped robot init` writes it, but for the lines that say "changed".
# Its URDF comes with `pip install example-robot-data`. It has walked only in the simulator.
format: 1
urdf: package://example-robot-data/robots/g1_description/urdf/g1_29dof_rev_1_0.urdf
# hip to ankle
left_leg: [left_hip_pitch_joint, left_hip_roll_joint, left_hip_yaw_joint, left_knee_joint, left_ankle_pitch_joint, left_ankle_roll_joint]
right_leg: [right_hip_pitch_joint, right_hip_roll_joint, right_hip_yaw_joint, right_knee_joint, right_ankle_pitch_joint, right_ankle_roll_joint]
imu_frame: imu_in_pelvis  # guessed; the IMU's readings must be in this link
# guessed; the foot sensors' readings must be in these links: left, right
wrench_frames: [left_ankle_roll_link, right_ankle_roll_link]

sole:
  size: [0.17, 0.06]  # [m] length, width
  at: [0.035, 0, -0.035]  # [m] centre of the left underside

scale:
  leg_length: 0.656  # [m] hip to ankle; the defaults follow it
  mass: 33.3  # [kg] likewise

servos:  # changed to estimates for this robot
  stiffness: [2500, 2500, 2500, 2500, 1200, 1200]  # [N m/rad]
  damping: [20, 20, 20, 20, 8, 8]  # [N m s/rad]
  rotor_inertia: [0.03, 0.03, 0.03, 0.03, 0.03, 0.03]  # [kg m^2]
  max_torque: [88, 139, 88, 139, 35, 35]  # [N m] the URDF's

stance:
  com_height: 0.675  # [m] over the soles
  width: 0.192  # [m] between the sole centres

steps:
  max_forward: 0.761  # [m/s] set by the robot's build
  max_backward: 0.468  # [m/s] set by the robot's build
  max_sideways: 0.187  # [m/s] set by the robot's build
  max_turn: 0.642  # [rad/s] set by the robot's build
  max_drop: 0.0492  # [m] of a stair down, as the joints' limits allow
