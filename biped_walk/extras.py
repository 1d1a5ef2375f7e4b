"""The extras: for each, the modules that it brings, with the requirement that installs them.

`setup.py` runs this file before anything is installed, so it imports nothing.
"""

_MESSAGES = ("diagnostic", "geometry", "nav", "sensor", "std", "visualization")

EXTRAS = {
    "sim": {
        "matplotlib": "matplotlib>=3.6",
        "mujoco": "mujoco>=3.11",  # 3.10 misplaces the masses of links that it fuses
        "scipy": "scipy>=1.11",
    },
    "bullet": {"pybullet": "pybullet>=3.2.7"},
    "bags": {
        "lz4": "lz4",
        "mcap": "mcap>=1.6",
        "plotly": "plotly>=6.3",
        "rosbags": "rosbags>=0.10.11",
        "tqdm": "tqdm",
        "zstandard": "zstandard",
    },
    "view": {
        "PIL": "pillow>=10.1",
        "collada": "pycollada",
        "tqdm": "tqdm",
        "trimesh": "trimesh",
        "viser": "viser~=1.1",
    },
    "ros": {  # Jazzy's versions
        "rclpy": "ros-rclpy[fastrtps]==7.1.6",
        "rosgraph_msgs": "ros-rosgraph-msgs<2.1",
        "std_srvs": "ros-std-srvs<5.4",
        **{f"{name}_msgs": f"ros-{name}-msgs<5.4" for name in _MESSAGES},
    },
    "pad": {"pygame": "pygame"},
}

# The wheels of the extra `ros` exist for this system and machine, and for no later Python.
ROS_SYSTEM, ROS_MACHINE, ROS_LAST_PYTHON = "Linux", "x86_64", (3, 14)
