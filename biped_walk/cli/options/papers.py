"""The options of the subcommand that repeats the papers."""

from pathlib import Path

from biped_walk.cli.options.shared import Commands, add_command, add_json, add_robot
from biped_walk.evaluation.papers import PAPERS


def add_papers_command(commands: Commands) -> None:
    """Add papers."""
    papers = add_command(commands, "papers", "compute the papers' numbers, beside the printed ones")
    papers.add_argument("names", nargs="*", help=f"{', '.join(PAPERS)} (default: all)")
    add_robot(papers)
    papers.add_argument(
        "--picture", type=Path, default=Path("biped_papers.png"), help="(default: %(default)s)"
    )
    add_json(papers)
