"""Reproduce the papers' numbers. Each of PAPERS is a module here, with a `study(profile)`."""

PAPERS = ("takenaka", "morisawa", "nishiwaki", "kang", "ugurlu")
