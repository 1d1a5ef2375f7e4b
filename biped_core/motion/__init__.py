"""What the planners and the balancer both compute: reach, contact wrenches and joint angles."""
