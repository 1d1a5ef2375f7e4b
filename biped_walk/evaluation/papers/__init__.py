"""The papers' numbers beside ours. Each of PAPERS is a module here, with a `study(profile)`."""

PAPERS = ("takenaka", "morisawa", "nishiwaki", "kang", "ugurlu")
