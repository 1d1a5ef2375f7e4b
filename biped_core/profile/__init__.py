"""The robot profile: `schema.py` lists its sections, and `settings.py` the gains and limits."""
