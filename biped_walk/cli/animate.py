"""`biped animate`: the simulated robot walks and takes a push, drawn as a GIF."""

from argparse import Namespace

from tqdm import tqdm

from biped_core.model.robot import build_robot
from biped_core.profile.loading import load_profile
from biped_walk.sim.picture import check_picture
from biped_walk.terminal import print_lines, print_warnings
from biped_walk.view.figure import Figure
from biped_walk.view.film import Renderer, save_gif
from biped_walk.view.storyboard import simulate_frames


def run(arguments: Namespace) -> int:
    """Simulate, draw and save."""
    profile = load_profile(arguments.robot)
    check_picture(arguments.output, (".gif",))
    robot = build_robot(profile)
    figure = Figure(profile, robot)
    print_warnings(figure.warnings)
    frames, failures = simulate_frames(profile, robot)
    renderer = Renderer(figure, frames)
    images = [renderer.draw(frame) for frame in tqdm(frames, "Drawing", leave=False, disable=None)]
    save_gif(images, arguments.output)
    print_lines([f"{arguments.output}: {'; '.join(failures) or 'no fall, and it stands still'}."])
    return int(bool(failures))
