"""From a URDF to a profile on disk, which is known to load and to stand."""

import os
from pathlib import Path
from typing import Any, cast

from biped_core.errors import BipedError, ModelError, ProfileError
from biped_core.files.commented_yaml import Line, commented_yaml
from biped_core.files.drafts import draft_of
from biped_core.files.packages import find_urdf, resolve_urdf
from biped_core.files.urdf_tree import Tree
from biped_core.model.robot import build_robot
from biped_core.profile.loading import load_profile
from biped_core.profile.schema import FORMAT, Profile, Servos
from biped_walk.onboard.derive import derive
from biped_walk.onboard.facing import face_forward
from biped_walk.onboard.legs import find_legs
from biped_walk.onboard.sensor_frames import guess_imu_frame, guess_wrench_frames
from biped_walk.onboard.sole import Numbers, find_sole

_HEADING = (
    "Written by `biped robot init`. Before a real robot moves, correct each line that says "
    '"guessed", and run `biped robot check --live`. What is not given here keeps its default.'
)
_IMU_NOTE = "guessed; the IMU's readings must be in this link"
_WRENCH_NOTE = "guessed; the foot sensors' readings must be in these links: left, right"
_MEASURED = "; guessed from the collision shape"
_ROOT_NOTE = "[rad] guessed roll, pitch, yaw of the root link when the robot stands and faces +x"


def write_profile(urdf: str, size: Numbers | None, at: Numbers | None, path: Path) -> Profile:
    """Write the profile of `urdf`, a path or package://NAME/PATH, and return it as it loads.

    `size` and `at` are the sole's, if known. If anything fails, `path` is left as it was.
    """
    tree = Tree(_locate(urdf))
    if os.path.exists(path) and (not path.is_file() or path.samefile(tree.path)):
        what = "the URDF itself" if path.is_file() else "no ordinary file"
        raise ProfileError(f"{path} is {what}; give -o the name of a new file, such as robot.yaml")
    legs = face_forward(find_legs(tree), at)
    sole = find_sole(legs, size, at)
    draft = Profile(
        format=FORMAT,
        urdf=str(tree.path),
        left_leg=cast(Any, tuple(legs.left)),
        right_leg=cast(Any, tuple(legs.right)),
        imu_frame=guess_imu_frame(legs),
        wrench_frames=guess_wrench_frames(legs),
        sole=sole,
        servos=Servos(*[(1.0,) * 6] * 4),  # until `derive` has guessed them
        root_rotation=legs.zero_pose.rotation,
    )
    held = f"; held at zero are {', '.join(legs.held)}" if legs.held else ""
    lines = [
        Line("format", FORMAT),
        Line("urdf", urdf if urdf.startswith("package://") else _urdf_reference(tree.path, path)),
    ]
    if any(draft.root_rotation):
        lines.append(Line("root_rotation", draft.root_rotation, _ROOT_NOTE))
    lines += [
        Line("left_leg", draft.left_leg, "hip to ankle" + held),
        Line("right_leg", draft.right_leg),
        Line("imu_frame", draft.imu_frame, _IMU_NOTE),
        Line("wrench_frames", draft.wrench_frames, _WRENCH_NOTE),
        Line("sole.size", sole.size, "[m] length, width" + ("" if size else _MEASURED)),
        Line("sole.at", sole.at, "[m] centre of the left underside" + ("" if at else _MEASURED)),
        *derive(draft),
    ]
    return _save(commented_yaml(_HEADING, lines), path)


def _locate(urdf: str) -> Path:
    path = find_urdf(urdf) if urdf.startswith("package://") else Path(os.path.expanduser(urdf))
    if path is None or not os.path.isfile(path):
        raise ModelError(f"urdf {urdf!r} is no file; give a file's path, or package://NAME/PATH")
    return resolve_urdf(path)


def _urdf_reference(urdf: Path, profile: Path) -> str:
    """Return a relative path if the two files are likely to move together."""
    folder = profile.parent.resolve()
    common = Path(os.path.commonpath([urdf, folder]))
    together = common == folder or any(os.path.exists(common / n) for n in ("package.xml", ".git"))
    reference = os.path.relpath(urdf, folder) if together else str(urdf)
    return os.path.join(".", reference) if reference.startswith("~") else reference


def _save(text: str, path: Path) -> Profile:
    """Write a draft in the same folder, check that it loads, and then rename it to `path`."""
    try:
        with draft_of(path) as trial:
            trial.write_text(text, encoding="utf-8")
            profile = load_profile(trial.absolute())
            build_robot(profile)
    except OSError as error:
        raise ProfileError(f"cannot write {path}: {error.strerror}") from None
    except BipedError as error:
        problem = str(error).replace(str(trial.absolute()), "its profile")
        raise type(error)(f"this robot gets no profile: {problem}") from None
    return profile
