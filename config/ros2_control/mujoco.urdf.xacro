<?xml version="1.0"?>
<!-- Any robot in mujoco_ros2_control. mujoco.launch.py gives the arguments. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro" name="robot">
  <xacro:include filename="$(arg urdf)"/>
  <xacro:include filename="biped.ros2_control.xacro"/>

  <!-- The sensors have the same names in the scene that `biped robot mjcf` writes. -->
  <xacro:biped_ros2_control name="mujoco" joints="$(arg joints)"
                            params="${dict(imu=dict(mujoco_type='imu'),
                                           left_foot=dict(mujoco_type='fts'),
                                           right_foot=dict(mujoco_type='fts'))}">
    <hardware>
      <plugin>mujoco_ros2_control/MujocoSystemInterface</plugin>
      <param name="mujoco_model">$(arg scene)</param>
      <param name="initial_keyframe">stance</param>
      <param name="headless">$(arg headless)</param>
      <param name="sim_speed_factor">$(arg speed)</param>
      <param name="odom_topic">sim/truth</param>
    </hardware>
  </xacro:biped_ros2_control>
</robot>
