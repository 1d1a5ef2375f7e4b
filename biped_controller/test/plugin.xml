<library path="simulator_system">
  <class name="biped_controller/SimulatorSystem" type="biped_controller::SimulatorSystem"
         base_class_type="hardware_interface::SystemInterface">
    <description>The simulator of biped_walk as hardware, on the wall clock.</description>
  </class>
</library>
