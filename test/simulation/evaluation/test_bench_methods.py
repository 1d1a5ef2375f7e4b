"""The parts of `biped bench methods`, on shortened walks."""

from biped_walk.evaluation.bench import methods


def test_seven_bodies_miss_the_full_models_zmp_by_less_than_three_masses(profile, monkeypatch):
    monkeypatch.setattr(methods, "ROUTE", (((0.16, 0.0, 0.0), 1.0), ((0.0, 0.0, 0.0), 1.0)))
    seven, three = (methods.zmp_error(profile, method) for method in ("kang", "takenaka"))
    assert all(seven[key] < three[key] for key in ("zmp_mean_mm", "zmp_worst_mm"))


def test_a_foot_answers_the_stick_after_the_weight_has_shifted(profile, monkeypatch):
    monkeypatch.setattr(methods, "_MOMENTS", [1.5])
    monkeypatch.setattr(methods, "_TIMEOUT", 0.8)
    delays = methods.command_delays(profile, "takenaka")
    assert 0.0 < delays["start_delay_ms"] / 1e3 - profile.gait.start_time < 0.25
    assert 0.0 < delays["delay_worst_ms"] / 1e3 < 2.0 * profile.steps.slow_step_time
