# ros2_control for biped_walk. robot.launch.py fills in, from the robot's profile, the `joints` of
# the legs' controller and the `frame_id` of each sensor. To change or add a value, put it in a
# file of this form and pass controllers_file:=FILE.
#
# Each `type` stands in its controller's own section, where the spawner finds it, so that a manager
# that is already running needs no entry for these controllers.

/**/controller_manager:
  ros__parameters:
    update_rate: 1000  # [Hz] each joint state is one tick of the balancer
    # The balancer keeps to the joints' limits itself. The manager's limiter would deactivate the
    # legs' controller, and so topple the robot, at an angle 0.0087 rad past a limit.
    enforce_command_limits: false

/**/joint_state_broadcaster:
  ros__parameters:
    type: joint_state_broadcaster/JointStateBroadcaster
    publish_dynamic_joint_states: false  # nothing here reads them

/**/imu_sensor_broadcaster:
  ros__parameters:
    type: imu_sensor_broadcaster/IMUSensorBroadcaster
    sensor_name: imu  # a <sensor> of <ros2_control>, as are the two below

/**/left_foot_broadcaster:
  ros__parameters:
    type: force_torque_sensor_broadcaster/ForceTorqueSensorBroadcaster
    sensor_name: left_foot

/**/right_foot_broadcaster:
  ros__parameters:
    type: force_torque_sensor_broadcaster/ForceTorqueSensorBroadcaster
    sensor_name: right_foot

/**/leg_controller:
  ros__parameters:
    type: forward_command_controller/ForwardCommandController
    interface_name: position

# With controller:=biped, this takes the place of all but joint_state_broadcaster. Its `imu`,
# `left_foot` and `right_foot` are by default the sensors named above.
/**/biped_controller:
  ros__parameters:
    type: biped_controller/BipedController
    max_leap: 0.2  # [rad] a target further from both the last one and the measured angle is refused
    command_timeout: 0.25  # [s] without a valid command, it reports that it holds; that is a fault
