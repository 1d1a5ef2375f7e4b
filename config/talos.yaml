# PAL Robotics TALOS, as `biped robot init` writes it, but for the lines that say "changed".
# Its URDF comes with `pip install example-robot-data`. It has walked only in the simulator.
format: 1
urdf: package://example-robot-data/robots/talos_data/robots/talos_reduced_box.urdf
# hip to ankle
left_leg: [leg_left_1_joint, leg_left_2_joint, leg_left_3_joint, leg_left_4_joint, leg_left_5_joint, leg_left_6_joint]
right_leg: [leg_right_1_joint, leg_right_2_joint, leg_right_3_joint, leg_right_4_joint, leg_right_5_joint, leg_right_6_joint]
imu_frame: imu_link  # guessed; the IMU's readings must be in this link
# guessed; the foot sensors' readings must be in these links: left, right
wrench_frames: [leg_left_6_link, leg_right_6_link]

sole:
  size: [0.21, 0.13]  # [m] length, width
  at: [0, 0, -0.107]  # [m] centre of the left underside

scale:
  leg_length: 0.705  # [m] hip to ankle; the defaults follow it
  mass: 90.3  # [kg] likewise

servos:  # changed to estimates for this robot
  stiffness: [8000, 8000, 8000, 8000, 5000, 5000]  # [N m/rad]
  damping: [80, 80, 80, 80, 40, 40]  # [N m s/rad]
  rotor_inertia: [0.4, 0.4, 0.4, 0.4, 0.4, 0.4]  # [kg m^2]
  max_torque: [150, 240, 240, 450, 240, 150]  # [N m] 1.5 times the URDF's

stance:
  com_height: 0.892  # [m] over the soles
  width: 0.207  # [m] between the sole centres

steps:
  max_forward: 0.8  # [m/s] changed; from 0.68 on, a swinging ankle lags at its speed limit
  max_backward: 0.485  # [m/s] set by the robot's build
  max_sideways: 0.194  # [m/s] set by the robot's build
  max_turn: 0.619  # [rad/s] set by the robot's build
