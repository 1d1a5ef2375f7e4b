# TALOS. Its URDF comes with `pip install example-robot-data`.
format: 1
urdf: package://example-robot-data/robots/talos_data/robots/talos_reduced_box.urdf
left_leg: [leg_left_1_joint, leg_left_2_joint, leg_left_3_joint, leg_left_4_joint, leg_left_5_joint, leg_left_6_joint]
right_leg: [leg_right_1_joint, leg_right_2_joint, leg_right_3_joint, leg_right_4_joint, leg_right_5_joint, leg_right_6_joint]
imu_frame: imu_link
wrench_frames: [leg_left_6_link, leg_right_6_link]
sole: {size: [0.21, 0.13], at: [0, 0, -0.107]}
scale: {leg_length: 0.705, mass: 90.3}
servos:
  stiffness: [8000, 8000, 8000, 8000, 5000, 5000]
  damping: [80, 80, 80, 80, 40, 40]
  rotor_inertia: [0.4, 0.4, 0.4, 0.4, 0.4, 0.4]
  max_torque: [150, 240, 240, 450, 240, 150]
