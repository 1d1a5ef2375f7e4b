"""Records, and the compiler of the loops that work on them. See `docs/kernels.md`."""
