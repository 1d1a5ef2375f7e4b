<library path="biped_controller">
  <class name="biped_controller/BipedController" type="biped_controller::BipedController"
         base_class_type="controller_interface::ControllerInterface">
    <description>Sends joints, IMU and feet as one sample, and applies the answers.</description>
  </class>
</library>
