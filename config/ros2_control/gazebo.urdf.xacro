<?xml version="1.0"?>
<!-- Any robot in gz_ros2_control. gazebo.launch.py gives the arguments, and writes the world. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro" name="robot">
  <xacro:include filename="$(arg urdf)"/>
  <xacro:include filename="biped.ros2_control.xacro"/>

  <xacro:property name="legs" value="$(arg joints)"/>
  <xacro:property name="stance" value="$(arg stance)"/>
  <xacro:biped_ros2_control name="gazebo" joints="${legs}"
                            initial_positions="${dict(python.zip(legs.split(), stance.split()))}">
    <hardware>
      <plugin>gz_ros2_control/GazeboSimSystem</plugin>
    </hardware>
  </xacro:biped_ros2_control>
</robot>
