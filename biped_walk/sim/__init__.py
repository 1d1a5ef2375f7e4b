"""The MuJoCo simulator, and the scenarios that are run in it."""
