cmake_minimum_required(VERSION 3.16)
project(biped_controller LANGUAGES CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_STANDARD 17)
add_compile_options(-Wall -Wextra -Wpedantic -Wconversion -Wshadow)

foreach(package ament_cmake controller_interface hardware_interface pluginlib rclcpp realtime_tools
                sensor_msgs std_msgs)
  find_package(${package} REQUIRED)
endforeach()

add_library(biped_controller SHARED src/biped_controller.cpp)
target_link_libraries(biped_controller PRIVATE controller_interface::controller_interface
  pluginlib::pluginlib realtime_tools::realtime_tools ${sensor_msgs_TARGETS} ${std_msgs_TARGETS})
pluginlib_export_plugin_description_file(controller_interface src/plugin.xml)
install(TARGETS biped_controller DESTINATION lib)

# For `biped bench manager`, and the tests of biped_walk that walk behind a controller manager.
option(BUILD_TESTING "Build the hardware interface of the simulator" ON)
if(BUILD_TESTING)
  add_library(simulator_system SHARED test/simulator_system.cpp)
  target_link_libraries(simulator_system PRIVATE hardware_interface::hardware_interface
    pluginlib::pluginlib)
  pluginlib_export_plugin_description_file(hardware_interface test/plugin.xml)
  install(TARGETS simulator_system DESTINATION lib)
endif()

ament_package()
