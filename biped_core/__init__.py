"""What the four stages stand on.

Its files, by subject:

    between the stages  records.py and plan.py, built on record.py; state.py
    the profile         profile.py, with each gain in settings.py and its siblings; scaling.py
    the robot           urdf.py -> body.py -> stance.py -> robot.py
    geometry            planar.py, spatial.py, polynomial.py
    legs and soles      kinematics.py, inverse_kinematics.py, reach.py, swing.py, support.py
    compiling           jit.py, cache.py
    users' files        text_file.py, yaml_file.py, xml_file.py, xacro_file.py; drafts.py, errors.py
    bags and ROS        journal.py, provenance.py, cdr.py, sensor_layouts.py, and ros/
"""
