"""Footsteps and the measured DCM to a plan, every 5 ms.

    planner.py    the stage, which runs one generator
    generator.py  a generator's interface; `checks.py` checks the output of a plug-in
    node.py       the stage under ROS; `overlay.py` and `markers.py` show its plans,
                  and `settings_server.py` serves the settings as parameters

Each folder is one built-in generator, but for `common/`, which they share.
"""
