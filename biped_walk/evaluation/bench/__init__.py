"""The measurements behind the figures of the docs. `cli/bench.py` lists them, and prints them."""
