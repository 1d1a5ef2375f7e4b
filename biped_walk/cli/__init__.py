"""The `biped` command: `main.py` reads the arguments, and each other module is one subcommand."""
