"""Run the nodes: launch files, child processes, the network, and a gamepad."""
