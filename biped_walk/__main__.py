"""`python -m biped_walk` is the `biped` command."""

from biped_walk.cli.main import main

main()
