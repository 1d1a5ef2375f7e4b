"""The plan and the sensors to joint targets, every 1 ms."""
