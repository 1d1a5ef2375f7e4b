"""The benchmarks, and the papers' numbers beside ours."""
