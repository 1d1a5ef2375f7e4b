"""An estimator and a whole-body solver as plug-ins, in plain NumPy and Pinocchio."""

import numpy as np
import pinocchio as pin

from biped_walk.plugins import (
    BodyCommand,
    EstimatedState,
    JointCommand,
    Measurement,
    Reference,
    Setup,
)


class CentroidalEstimator:
    """Takes the CoM and the DCM from the full model: dcm = com + com' / omega.

    The plan's DCM is that of the robot without its feet, so this differs from it in a fast swing.
    The rest of the state stays as the built-in estimator has set it.
    """

    def __init__(self, setup: Setup) -> None:
        self.model, self.omega = setup.pinocchio_model(), setup.omega
        self.data = self.model.createData()

    def update(self, measurement: Measurement, reference: Reference, state: EstimatedState) -> None:
        """Overwrite `state.com` and `state.dcm`."""
        R_odom_trunk = np.array(measurement.rotation)
        R_plan_trunk = pin.rpy.rpyToMatrix(0.0, 0.0, -measurement.plan_yaw) @ R_odom_trunk
        trunk = pin.SE3ToXYZQUAT(pin.SE3(R_plan_trunk, np.array(measurement.p_plan_trunk)))
        twist = np.array([state.odom.trunk_velocity, measurement.angular_velocity]) @ R_odom_trunk
        q = np.append(trunk, measurement.joint_positions)
        pin.centerOfMass(self.model, self.data, q, np.append(twist, measurement.joint_velocities))
        state.com = complex(*self.data.com[0][:2]) + state.com_bias
        state.dcm = state.com + complex(*self.data.vcom[0][:2]) / self.omega


class LeastSquaresSolver:
    """Differential inverse kinematics: one damped least-squares step for all tasks in each tick.

    The tasks are the CoM, the trunk's attitude and both soles: 18 equations for 18 velocities. The
    joints' torques and offsets stay as the built-in solver has set them.
    """

    def __init__(self, setup: Setup) -> None:
        self.model, self.limits = setup.pinocchio_model(), setup.joint_limits
        self.data, self.q = self.model.createData(), pin.neutral(self.model)
        self.soles = [self.model.getFrameId(f"{side}_sole") for side in ("left", "right")]

    def update(
        self, state: EstimatedState, reference: Reference, body: BodyCommand, joints: JointCommand
    ) -> None:
        """Overwrite `joints.positions`."""
        if reference.dt == 0.0:  # feedback begins: start from the built-in solution
            trunk = pin.SE3(np.array(body.trunk_rotation), np.array(body.com))
            self.q = np.append(pin.SE3ToXYZQUAT(trunk), joints.positions)
            self.q[:3] += body.com - pin.centerOfMass(self.model, self.data, self.q)
        model, data = self.model, self.data
        rows = [pin.jacobianCenterOfMass(model, data, self.q), np.eye(3, model.nv, 3)]
        errors = [body.com - data.com[0], pin.log3(data.oMi[1].rotation.T @ body.trunk_rotation)]
        for frame, sole in zip(self.soles, body.soles, strict=True):
            T_plan_sole = pin.updateFramePlacement(model, data, frame)
            rows.append(pin.getFrameJacobian(model, data, frame, pin.LOCAL))
            T_plan_target = pin.SE3(np.array(sole.rotation), np.array(sole.position))
            errors.append(pin.log6(T_plan_sole.actInv(T_plan_target)).vector)
        J, error = np.vstack(rows), np.concatenate(errors)
        step = np.linalg.solve(J.T @ J + 1e-4 * np.eye(model.nv), J.T @ error)
        self.q = pin.integrate(model, self.q, step)
        self.q[7:] = np.clip(self.q[7:], self.limits[0], self.limits[1])
        joints.positions = self.q[7:]
