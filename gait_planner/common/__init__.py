"""What the methods share. `gait_planner/__init__.py` lists the files."""
