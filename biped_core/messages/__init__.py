"""What passes between the stages: commands, footsteps, plan, and back the estimate.

Unless it says otherwise, a pose is in the plan frame, in which each foot stands exactly where it
was planned to land. It starts out as `odom`, and leaves it by the sum of all slips and landing
errors. Times are the sensors', counted from the balancer's first sample.
"""
