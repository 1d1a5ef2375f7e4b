"""The report's page, and its CSV file."""

import csv
import json
import xml.etree.ElementTree as ET
from xml.sax.saxutils import escape

import numpy as np
import pytest

from biped_core.messages.provenance import setup_text
from biped_core.profile.loading import config_folder
from biped_core.ros import topics
from biped_walk.logs.bag.message_types import message_types

TAGS = '</script><img src=x onerror="window.hit=1"><b>bold</b>'


def test_the_page_works_offline_and_names_stay_text(short_bag, copy_bag, command, page, profile):
    setup, store = json.loads(setup_text(profile)), message_types()
    setup["profile"]["left_leg"][3], setup["version"] = TAGS, TAGS
    setup["urdf"] = setup["urdf"].replace('"L_KNEE"', f'"{escape(TAGS, {chr(34): "&quot;"})}"')
    kind = "std_msgs/msg/String"

    def edit(topic, _, data):
        if topic == "/walk/setup":
            texts = {topic: json.dumps(setup), "/walk/state": f"fault: {TAGS}", f"/{TAGS}": ""}
            return [(t, store.serialize_cdr(store.types[kind](s), kind)) for t, s in texts.items()]
        if topic == "/joint_states":
            state = store.deserialize_cdr(data, "sensor_msgs/msg/JointState")
            state.name[3] = TAGS
            data = store.serialize_cdr(state, "sensor_msgs/msg/JointState")
        return [(topic, data)] * ("walk/" not in topic)

    bag = copy_bag(short_bag, edit)
    bag = bag.rename(bag.with_name("<i>walk"))
    assert command("report", bag, "-o", bag.parent / "page.html")[0] == 0
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((bag.parent / "page.html").as_uri())
    page.wait_for_selector(".legendtext")

    assert (page.problems, len(requests), page.evaluate("window.hit")) == ([], 1, None)
    assert page.locator("img, b, i, a").count() == 0
    assert page.locator("body > *").first.inner_text().startswith("The robot did not fall")
    assert TAGS in page.inner_text("#verdict")
    assert TAGS in page.locator(".legendtext").all_text_contents()
    assert "<i>walk" in page.title()
    assert page.locator(".js-plotly-plot").count() == 8
    page.evaluate("Plotly.relayout(timed[0], {'xaxis.range': [1, 1.5]})")
    assert page.evaluate("timed.map(plot => plot.layout.xaxis.range[1])") == [1.5] * 7


def test_the_csv_has_every_sample_and_the_layout_s_signals(short_bag, command, tmp_path, robot):
    status, summary, _ = command("report", short_bag, "--csv", "out/walk.csv", "--json")
    assert (status, summary["fell"], summary["duration"]) == (0, False, pytest.approx(1.999))
    with (tmp_path / "out/walk.csv").open() as file:
        rows = list(csv.DictReader(file))
    loads = [float(row["left_force/z"]) + float(row["right_force/z"]) for row in rows]
    assert (len(rows), np.mean(loads)) == (2000, pytest.approx(9.81 * robot.body.mass, rel=0.07))
    layout = ET.parse(config_folder() / "plotjuggler/walk.xml")
    assert {"dcm/x"} < {curve.get("name") for curve in layout.iter("curve")} <= set(rows[0])


def test_a_failed_report_overwrites_nothing(short_bag, command, tmp_path):
    (tmp_path / "old.html").write_text("kept")
    file = next(short_bag.glob("*.mcap"))
    assert command("report", "nowhere", "-o", "old.html")[0] == 2
    assert "may not be written" in command("report", short_bag, "-o", file)[2]
    assert "cannot write" in command("report", short_bag, "-o", "old.html/new.html")[2]
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("old.html", "kept")]


def test_sensors_alone_are_enough_for_a_report_and_a_replay(short_bag, copy_bag, command):
    bag = copy_bag(
        short_bag, lambda topic, _, data: [(topic, data)] * (topic[1:] in topics.SENSORS)
    )
    status, summary, _ = command("report", bag, "--robot", "jvrc1", "--json")
    assert (status, summary["cause"], summary["steps"] >= 2) == (0, None, True)
    status, summary, errors = command("replay", bag, "--robot", "jvrc1", "--json")
    assert (status, summary["max_joint_error"], summary["matches"]) == (0, None, False)
    assert "the order of the inputs is guessed" in errors
