"""What the launch files start.

`arguments` are read, `programs` are made of them with the `controllers` and the `description`, and
`actions` hands each to ROS launch, under a `keeper`. Only `actions` needs ROS launch.
"""
