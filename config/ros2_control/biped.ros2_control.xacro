<?xml version="1.0"?>
<!-- The interfaces that controllers.yaml claims. jvrc1.urdf.xacro shows the macro in use. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">

  <!-- One state interface for each word of `names`. -->
  <xacro:macro name="biped_states" params="names">
    <xacro:if value="${bool(names)}">
      <state_interface name="${names.split()[0]}"/>
      <xacro:biped_states names="${' '.join(names.split()[1:])}"/>
    </xacro:if>
  </xacro:macro>

  <!-- One <param> for each item of the dictionary `values`. -->
  <xacro:macro name="biped_params" params="values done:=0">
    <xacro:if value="${done != len(values)}">
      <param name="${list(values)[done]}">${list(values.values())[done]}</param>
      <xacro:biped_params values="${values}" done="${done + 1}"/>
    </xacro:if>
  </xacro:macro>

  <!-- One position-controlled joint for each word of `names`. The velocity is optional. -->
  <xacro:macro name="biped_joints" params="names params:=${dict()} initial_positions:=${dict()}">
    <xacro:if value="${bool(names)}">
      <xacro:property name="joint" value="${names.split()[0]}" lazy_eval="false"/>
      <joint name="${joint}">
        <xacro:biped_params values="${params.get(joint, dict())}"/>
        <command_interface name="position"/>
        <state_interface name="position">
          <xacro:if value="${joint in initial_positions}">
            <param name="initial_value">${initial_positions[joint]}</param>
          </xacro:if>
        </state_interface>
        <state_interface name="velocity"/>
      </joint>
      <xacro:biped_joints names="${' '.join(names.split()[1:])}" params="${params}"
                          initial_positions="${initial_positions}"/>
    </xacro:if>
  </xacro:macro>

  <!--
    `joints` are the twelve of the legs, in any order. The block is your driver's <hardware>.
    `params` has a dictionary of <param>s for any joint or sensor, and `initial_positions` an angle
    for any joint, each by its name:

      params="${dict(L_KNEE=dict(can_id=4), imu=dict(port='/dev/ttyUSB0'))}"
  -->
  <xacro:macro name="biped_ros2_control"
               params="name joints params:=${dict()} initial_positions:=${dict()} *hardware">
    <xacro:property name="known" value="${joints.split() + ['imu', 'left_foot', 'right_foot']}"/>
    <xacro:property name="unknown"
                    value="${(params.keys() | initial_positions.keys()) - python.set(known)}"/>
    <xacro:if value="${bool(unknown)}">
      ${xacro.fatal('there is no joint or sensor', *unknown, 'among', ' '.join(known))}
    </xacro:if>
    <ros2_control name="${name}" type="system">
      <xacro:insert_block name="hardware"/>
      <xacro:biped_joints names="${joints}" params="${params}"
                          initial_positions="${initial_positions}"/>
      <sensor name="imu">
        <xacro:biped_params values="${params.get('imu', dict())}"/>
        <xacro:biped_states names="orientation.x orientation.y orientation.z orientation.w
                                   angular_velocity.x angular_velocity.y angular_velocity.z
                                   linear_acceleration.x linear_acceleration.y linear_acceleration.z"/>
      </sensor>
      <sensor name="left_foot">
        <xacro:biped_params values="${params.get('left_foot', dict())}"/>
        <xacro:biped_states names="force.x force.y force.z torque.x torque.y torque.z"/>
      </sensor>
      <sensor name="right_foot">
        <xacro:biped_params values="${params.get('right_foot', dict())}"/>
        <xacro:biped_states names="force.x force.y force.z torque.x torque.y torque.z"/>
      </sensor>
    </ros2_control>
  </xacro:macro>

</robot>
