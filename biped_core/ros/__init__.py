"""What the nodes share. Nothing else in `biped_core` needs ROS."""
