"""The simulator, and the scenarios that are run in it.

Read simulator.py, then conditions.py and flaws.py. The physics is an engine's: mujoco_engine.py,
with world.py and mechanism.py, or bullet_engine.py. Around either, signals.py adds lag and noise.
"""
