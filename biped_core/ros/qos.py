"""The qualities of service of the topics."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from biped_core.compute.record import Record
from biped_core.messages.commands import PadCommand

# A best-effort subscriber matches every publisher, and a latched publisher every subscriber.
STREAM = QoSProfile(depth=50, reliability=ReliabilityPolicy.BEST_EFFORT)
NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
RELIABLE = QoSProfile(depth=10)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
JOURNAL = QoSProfile(depth=4000)  # 20 s of a recorder's silence; a full history drops, never waits
RESEND_TIME = 4.0  # [s] in which a lost message comes again; Fast DDS asks only every 3 s


def record_qos(kind: type[Record]) -> QoSProfile:
    """Only the newest of a record counts; but every press on the pad does, and no old one."""
    return RELIABLE if kind is PadCommand else LATCHED
