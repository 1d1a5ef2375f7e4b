# Unitree G1. Its URDF comes with `pip install example-robot-data`.
format: 1
urdf: package://example-robot-data/robots/g1_description/urdf/g1_29dof_rev_1_0.urdf
left_leg: [left_hip_pitch_joint, left_hip_roll_joint, left_hip_yaw_joint, left_knee_joint, left_ankle_pitch_joint, left_ankle_roll_joint]
right_leg: [right_hip_pitch_joint, right_hip_roll_joint, right_hip_yaw_joint, right_knee_joint, right_ankle_pitch_joint, right_ankle_roll_joint]
imu_frame: imu_in_pelvis
wrench_frames: [left_ankle_roll_link, right_ankle_roll_link]
sole: {size: [0.17, 0.06], at: [0.035, 0, -0.035]}
scale: {leg_length: 0.657, mass: 33.3}
servos:
  stiffness: [2500, 2500, 2500, 2500, 1200, 1200]
  damping: [20, 20, 20, 20, 8, 8]
  rotor_inertia: [0.03, 0.03, 0.03, 0.03, 0.03, 0.03]
  max_torque: [88, 139, 88, 139, 35, 35]
