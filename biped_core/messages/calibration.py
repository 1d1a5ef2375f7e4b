"""How a calibration is going. The step planner asks for one, and the balancer carries it out."""

from biped_core.compute.record import Record

IDLE, MEASURING, FITTING, DONE, WITHDRAWN, PUSHED, UNLOADED, UNSEEN, UNANSWERED = range(9)

FAILURES = {
    WITHDRAWN: "the calibration was broken off, as the robot was halted or a planner fell silent",
    PUSHED: "the robot was pushed, or cannot keep its balance; let it stand free, and try again",
    UNLOADED: "a foot bore hardly any weight; let the robot stand on both, with its harness slack",
    UNSEEN: "a sensor's readings were missing or impossible; see the diagnostics",
    UNANSWERED: "the joints did not follow their targets as servos do; check their controller",
}


class CalibrationReport(Record):
    """The latest calibration, as the balancer reports it."""

    task_id: int  # of the task that asked for it
    phase: int  # MEASURING, FITTING and DONE; or else one of the FAILURES
    moving: bool  # its motion has yet to fade, so no commanded step may begin
