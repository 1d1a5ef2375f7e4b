"""The shapes of a URDF's links, as coloured triangle meshes in each link's frame."""

import os
import xml.etree.ElementTree as ET
from pathlib import Path
from typing import Any

import numpy as np
import pinocchio as pin
import trimesh
from trimesh import creation
from trimesh.visual import TextureVisuals
from trimesh.visual.material import PBRMaterial

from biped_core.compute.record import Floats
from biped_core.files.packages import find_mesh
from biped_walk.view.snapshot import pose

Mesh = Any  # a trimesh.Trimesh whose material has a colour, and may have a texture

_GREY, _DARK = (0.75, 0.77, 0.8), (0.3, 0.32, 0.36)
_MESH_FILES = (".dae", ".glb", ".gltf", ".obj", ".off", ".ply", ".stl")  # and no archives


def link_shapes(
    urdf: ET.Element, link: ET.Element, urdf_path: Path, room: int
) -> list[Mesh] | None:
    """Return the link's visuals until they have `room` triangles, or None if one is unreadable."""
    meshes = []
    try:
        for visual in link.findall("visual"):
            if room <= 0:
                break
            for mesh in _geometry(visual.findall("geometry/*")[0], urdf_path):
                room -= len(mesh.faces)
                mesh.apply_transform(origin(visual))
                meshes.append(_painted(mesh, _colour(urdf, visual)))
    except Exception:  # a mesh file's reader may raise anything
        return None
    return meshes


def stick_shapes(ends: list[Floats], radius: float) -> list[Mesh]:
    """Return a ball at a link's origin, and a rod of that radius [m] from there to each end."""
    rods = [
        creation.cylinder(radius, segment=[np.zeros(3), end], sections=16)
        for end in ends
        if np.linalg.norm(end) > radius
    ]
    ball = _painted(creation.icosphere(2, 1.4 * radius), _DARK)
    return [ball, *(_painted(rod, _GREY) for rod in rods)]


def box_shape(size: tuple[float, float, float], placement: Floats) -> Mesh:
    """Return a box of that size [m], with its centre at that pose."""
    return _painted(creation.box(size, placement), _GREY)


def origin(element: ET.Element) -> Floats:
    """Return the 4 x 4 pose that the element's <origin> states."""
    found = element.find("origin")
    xyz, rpy = (_numbers(found, key, "0 0 0") for key in ("xyz", "rpy"))
    return pose(xyz, pin.rpy.rpyToMatrix(rpy))


def _geometry(shape: ET.Element, urdf_path: Path) -> list[Mesh]:
    if shape.tag == "box":
        return [creation.box(_numbers(shape, "size"))]
    if shape.tag == "sphere":
        return [creation.icosphere(2, *_numbers(shape, "radius"))]
    if shape.tag == "cylinder":
        return [creation.cylinder(*_numbers(shape, "radius"), *_numbers(shape, "length"))]
    path = find_mesh(shape.get("filename", ""), urdf_path)
    if path is None or path.suffix.lower() not in _MESH_FILES:
        raise FileNotFoundError(shape.get("filename"))
    scene = trimesh.load_scene(os.fspath(path))
    if scene.units:
        scene = scene.convert_units("meters")
    meshes = [mesh for mesh in scene.dump() if isinstance(mesh, trimesh.Trimesh) and mesh.area]
    if not meshes:
        raise ValueError(f"{path} holds no triangles")
    return [mesh.apply_scale(_numbers(shape, "scale", "1 1 1")) for mesh in meshes]


def _colour(urdf: ET.Element, visual: ET.Element) -> tuple[float, ...]:
    """Return that of the visual's material, which may be defined anywhere by its name."""
    own = visual.findall("material")[:1]
    named = [m for each in own for m in urdf.iter("material") if m.get("name") == each.get("name")]
    colours = [colour for material in own + named for colour in material.findall("color")]
    return tuple(_numbers(colours[0], "rgba")[:3]) if colours else _GREY


def _painted(mesh: Mesh, colour: tuple[float, ...]) -> Mesh:
    """Give the mesh an opaque, matt material. As in RViz, its file's colours win over `colour`."""
    own: Any = getattr(mesh.visual, "material", None)
    own = own.to_pbr() if hasattr(own, "to_pbr") else own
    uv = getattr(mesh.visual, "uv", None)
    texture = own.baseColorTexture.convert("RGB") if own and own.baseColorTexture else None
    if texture and uv is not None:
        colour = (1.0, 1.0, 1.0)
    elif own and own.baseColorFactor is not None:
        colour, texture = tuple(own.baseColorFactor[:3] / 255), None
    material = PBRMaterial(
        baseColorFactor=[*np.clip(colour, 0.0, 1.0), 1.0],
        baseColorTexture=texture,
        metallicFactor=0.0,
        roughnessFactor=0.6,
        doubleSided=True,
    )
    mesh.visual = TextureVisuals(uv=uv if texture else None, material=material)
    return mesh


def _numbers(element: ET.Element | None, key: str, default: str = "") -> Floats:
    text = default if element is None else element.get(key, default)
    return np.array(text.split(), dtype=float)
