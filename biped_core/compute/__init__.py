"""Records, and the compiler of the loops that work on them. See `docs/kernels.md`.

Read `record.py` and `jit.py` to use them. `fingerprint.py` and `cache.py` keep the machine code,
and `compiler.py` and `lowering.py` make it.
"""
