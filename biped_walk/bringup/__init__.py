"""What the launch files start.

`arguments` are read, `programs` are made of them with the `controllers` and the
`description` after its `urdf_repair`, and `actions` hands each to ROS launch, under a `keeper`.
`physics` puts a simulator behind the manager. `rest_frames` is a node that only a launch starts.
"""
