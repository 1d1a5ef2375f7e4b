"""The papers' numbers beside ours. Each paper's module has a `study(profile)`."""
