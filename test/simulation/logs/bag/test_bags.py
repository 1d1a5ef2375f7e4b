"""Bags as users have them."""

import functools
import json
import shutil

import numpy as np
import pytest
import yaml
from mcap.reader import make_reader
from mcap.writer import CompressionType, Writer
from rosbags.highlevel import AnyReader

from biped_core.errors import BagError
from biped_core.messages import provenance
from biped_core.ros import topics
from biped_walk.logs.bag.message_types import message_types
from biped_walk.logs.bag.reading import open_recording

SENSORS = [f"/{name}" for name in topics.SENSORS]


def read(bag, **options):
    """Return the time, the readings after their time, the targets, and the warnings."""
    with open_recording(bag, **options) as recording:
        ticks = np.concatenate([block for _, block in recording.samples.blocks()])
        readings = ticks.view(float).reshape(len(ticks), -1)[:, 1:47]
        return recording.samples.time, readings, ticks["targets"], recording.warnings


read_once = functools.cache(read)


def assert_same(bag, original, **options):
    *ours, warnings = read(bag, **options)
    for found, expected in zip(ours, read_once(original), strict=False):
        np.testing.assert_allclose(found, expected, rtol=0.0, atol=1e-6)
    return warnings


def only(names, prefix=""):
    return lambda topic, _, data: [(prefix + topic, data)] * (topic in names)


def text(data):
    store = message_types()
    return store.serialize_cdr(store.types["std_msgs/msg/String"](data), "std_msgs/msg/String")


def contents(folder):
    return {path.name: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.iterdir()}


def test_another_reader_finds_what_ours_does(short_bag, profile):
    time, readings, targets, warnings = read(short_bag)
    with AnyReader([short_bag]) as reader:
        messages = {name: [] for name in reader.topics}
        for connection, _, data in reader.messages():
            messages[connection.topic].append(reader.deserialize(data, connection.msgtype))
    assert (len(time), time[-1], warnings) == (2000, pytest.approx(1.999), [])
    assert np.array_equal([m.position for m in messages["/joint_states"]], readings[:, :12])
    assert [m.wrench.torque.y for m in messages[SENSORS[3]]] == list(readings[:, 44])
    assert np.array_equal([m.data for m in messages["/leg_controller/commands"]], targets)
    setup = json.loads(messages["/walk/setup"][0].data)
    assert (setup["format"], setup["version"]) == (1, provenance.version())
    assert setup["profile"]["balance"]["dcm_gain"] == profile.balance.dcm_gain
    assert 'name="L_KNEE"' in setup["urdf"]


@pytest.mark.parametrize("storage", ["MCAP", "SQLITE3"])
@pytest.mark.parametrize("compression", ["NONE", "FILE", "MESSAGE"])
def test_each_storage_reads_alike_as_a_folder_and_bare(short_bag, copy_bag, storage, compression):
    bag = copy_bag(short_bag, None, storage, compression)
    assert assert_same(bag, short_bag) == []
    [file] = [path for path in bag.iterdir() if path.name != "metadata.yaml"]
    assert assert_same(file.rename(bag / "odd name?#.bin"), short_bag) == []


@pytest.mark.parametrize(
    "options", [{"compression": CompressionType.LZ4}, {"use_chunking": False}], ids=["lz4", "flat"]
)
def test_a_split_bag_is_read_in_the_order_of_its_numbers(short_bag, tmp_path, options):
    with next(short_bag.glob("*.mcap")).open("rb") as file:
        messages = list(make_reader(file).iter_messages())
    for number, part in enumerate(np.array_split(np.arange(len(messages)), 12)):
        with (tmp_path / f"walk_{number}.mcap").open("wb") as file:
            writer, channels = Writer(file, **options), {}
            writer.start()
            for schema, channel, message in (messages[index] for index in part):
                if channel.topic not in channels:
                    key = writer.register_schema(schema.name, schema.encoding, schema.data)
                    channels[channel.topic] = writer.register_channel(channel.topic, "cdr", key)
                writer.add_message(channels[channel.topic], message.log_time, message.data, 0)
            writer.finish()
    names = {"relative_file_paths": [f"walk_{number}.mcap" for number in range(12)]}
    (tmp_path / "metadata.yaml").write_text(yaml.dump({"rosbag2_bagfile_information": names}))
    assert assert_same(tmp_path, short_bag) == []

    (tmp_path / "walk_5.mcap").unlink()
    warnings = " ".join(read(tmp_path)[3])
    assert "walk_5.mcap is listed in metadata.yaml, but is missing" in warnings
    assert "joint_states has a gap in its messages at 0.8" in warnings


def test_stock_topics_under_a_namespace_among_foreign_ones(short_bag, copy_bag):
    def edit(topic, time, data):
        gripper = [("/hand/joint_states", data)] * (topic == "/joint_states")
        return only([*SENSORS, "/leg_controller/commands"], "/lab/hrp")(topic, time, data) + gripper

    bag = copy_bag(short_bag, edit)
    assert assert_same(bag, short_bag, robot="jvrc1") == []
    with pytest.raises(BagError, match=r"holds no profile.*--robot"):
        read(bag)


def test_one_of_two_robots_is_chosen_by_its_namespace(short_bag, copy_bag):
    bag = copy_bag(short_bag, lambda topic, _, data: [(ns + topic, data) for ns in ("/a", "/b")])
    with pytest.raises(BagError, match="several robots; give --namespace /a/ or /b/"):
        read(bag)
    assert assert_same(bag, short_bag, namespace="b") == []


def test_the_journal_fills_in_what_the_recorder_lost(short_bag, copy_bag):
    def edit(topic, time, data):
        return [(topic, data)] * ("walk/" in topic or not 1.0 < time < 1.2)

    warnings = assert_same(copy_bag(short_bag, edit), short_bag)
    assert len(warnings) == 4
    assert all("at 1.0" in each and "the recorder lost them" in each for each in warnings)


@pytest.mark.parametrize(
    "form", [None, ("MCAP", "NONE"), ("MCAP", "FILE"), ("SQLITE3", "NONE")], ids=str
)
def test_a_bag_that_is_cut_off_is_read_to_the_cut_and_left_alone(
    short_bag, copy_bag, command, tmp_path, form
):
    bag = copy_bag(short_bag, None, *form) if form else shutil.copytree(short_bag, tmp_path / "b")
    (bag / "metadata.yaml").unlink()
    [file] = bag.iterdir()
    file.write_bytes(file.read_bytes()[: int(0.7 * file.stat().st_size)])
    before = contents(bag)
    status, summary, errors = command("report", bag, "--json")
    assert (status, summary["cause"], contents(bag)) == (0, None, before)
    assert 1.25 < summary["duration"] < 1.6
    assert "is cut off" in errors
    assert "metadata.yaml is missing" in errors


def test_a_damaged_chunk_is_left_out(short_bag, tmp_path):
    data = bytearray(next(short_bag.glob("*.mcap")).read_bytes())
    data[len(data) // 2 : len(data) // 2 + 50] = bytes(50)
    (tmp_path / "walk.mcap").write_bytes(data)
    time, _, _, warnings = read(tmp_path / "walk.mcap")
    assert (time[-1], len(time) < 1900) == (pytest.approx(1.999), True)
    assert "has a damaged part" in warnings[0]


@pytest.mark.parametrize("subcommand", ["report", "replay"])
@pytest.mark.parametrize(
    ("data", "message"),
    [
        (None, "does not exist"),
        (b"", "is empty"),
        (b"a shopping list", "is no bag"),
        (b"#ROSBAG V2.0\n", "is a ROS 1 bag"),
        (b"\x89MCAP0\r\n\x01", "holds no messages"),
        (b"SQLite format 3\0" + bytes(99), "holds no messages"),
    ],
)
def test_what_is_no_bag_gets_one_line(command, tmp_path, subcommand, data, message):
    if data is not None:
        (tmp_path / "x.mcap").write_bytes(data)
    status, out, errors = command(subcommand, "x.mcap")
    assert (status, out, errors.count("\n"), message in errors) == (2, "", 1, True)
    assert [path.name for path in tmp_path.iterdir()] == ["x.mcap"] * (data is not None)


def test_missing_topics_and_joints_are_named(short_bag, copy_bag, tmp_path):
    with pytest.raises(
        BagError, match=r"lacks /imu_sensor_broadcaster/imu .*, /right_foot.*it has"
    ):
        read(copy_bag(short_bag, only(SENSORS[::2])), robot="jvrc1")

    def edit(topic, _, data):
        return [(topic, bytes(data).replace(b"L_KNEE", b"L_KNIE"))] * (topic in SENSORS)

    with pytest.raises(BagError, match="lacks the joints L_KNEE"):
        read(copy_bag(short_bag, edit), robot="jvrc1")
    with pytest.raises(BagError, match=r"holds no \.mcap or \.db3 file"):
        read(tmp_path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2, "profile": None}, "has the format 2, of release"),
        ({"profile": 3}, "does not hold a profile"),
        ({"urdf": '<robot><xacro:property name="a" value="${1}"/></robot>'}, "a plain URDF"),
    ],
)
def test_a_setup_that_cannot_be_used_is_refused(short_bag, copy_bag, profile, change, message):
    values = json.loads(provenance.setup_text(profile)) | change
    setup = text(json.dumps({key: value for key, value in values.items() if value is not None}))
    bag = copy_bag(short_bag, lambda t, time, d: [(t, setup if "setup" in t else d)] * (time < 0.1))
    with pytest.raises(BagError, match=message):
        read(bag)
