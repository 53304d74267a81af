"""Orthogonal distance regression with ODRPACK95, for data whose inputs are uncertain too."""

from dataclasses import replace

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.data.table import Table
from fluidfit.fitting.descent import finish
from fluidfit.fitting.options import effective_scale, input_uncertainties
from fluidfit.fitting.problem import Attempt, Problem, column_lengths


def orthogonal(near: Attempt, table: Table, scale: Array, weights: Array) -> Attempt:
    """ODR from a least-squares fit. `scale` is the property's uncertainty, and `weights` are the points' own.

    The answer is given as the least-squares problem that touches ODR's at its solution, so that covariance and
    diagnostics follow one rule for both methods.
    """
    form = near.problem.form
    u_inputs = input_uncertainties(form, table)
    if not u_inputs.any():
        return near
    root = np.sqrt(weights)
    exact = replace(near.problem, table=table, target=table.measured, scale=scale / root)
    for _ in range(5):
        x, shifts, chi_square = _odrpack(exact, near, u_inputs / root[:, None])
        values, adjusted = exact.values(x), _shifted(exact, shifts)
        _, slopes = form.derivatives(values, adjusted, form.inputs)
        target = table.measured + np.where(shifts != 0, slopes * shifts, 0.0).sum(axis=1)
        effective = effective_scale(form, values, adjusted, scale) / root
        tangent = replace(exact, table=adjusted, target=target, scale=effective)
        near = finish(tangent, tangent.locate(values))
        # At ODR's optimum, and only there, the tangent problem has nothing more to gain. That is a surer test than
        # ODRPACK's own, and another round settles a bound that has become active.
        if abs(chi_square - near.cost) <= 1e-6 * near.cost + 1e4 * tangent.rounding:
            return near
    return replace(near, converged=False)


def _shifted(problem: Problem, shifts: Array) -> Table:
    table = problem.table
    return table.with_values({name: table[name] + shifts[:, i] for i, name in enumerate(problem.form.inputs)})


def _odrpack(problem: Problem, near: Attempt, u_inputs: Array) -> tuple[Array, Array, float]:
    try:
        from odrpack import odr_fit
    except ImportError as error:
        raise InputError(
            "ODR needs the package odrpack, which has no wheel for this platform. Install a Fortran compiler and "
            "OpenBLAS, then run `pip install odrpack`; or use --method ls."
        ) from error

    # ODRPACK sees everything in units of its own standard uncertainty: the unknowns decorrelated, and each input
    # as a shift. So all weights are one, and an exact input is one whose shift has no effect.
    form, moving = problem.form, ~near.problem.pinned(near.x)
    jacobian = near.problem.jacobian(near.x) * moving
    lengths = column_lengths(jacobian)
    _, singular, directions = np.linalg.svd(jacobian / lengths, full_matrices=False)
    kept = singular >= 1e-11 * singular[0]
    basis = moving[:, None] * directions[kept].T / np.maximum(singular[kept], 1e-11) / lengths[:, None]
    origin = problem.locate(near.values)

    def unknowns(beta: Array) -> Array:
        return problem.clip(origin + basis @ (beta - 1))

    def at(shifts: Array) -> Table:
        return _shifted(problem, shifts.reshape(u_inputs.T.shape).T * u_inputs)

    def model(shifts: Array, beta: Array) -> Array:
        calculated = form.calculate(problem.values(unknowns(beta)), at(shifts))
        return np.nan_to_num((calculated - problem.target) / problem.scale, nan=1e30).clip(-1e30, 1e30)

    def by_beta(shifts: Array, beta: Array) -> Array:
        x = unknowns(beta)
        _, slopes = form.derivatives(problem.values(x), at(shifts), problem.free)
        return _finite(slopes @ problem.chain(x) @ basis / problem.scale[:, None])

    def by_shift(shifts: Array, beta: Array) -> Array:
        values = problem.values(unknowns(beta))
        _, slopes = form.derivatives(values, at(shifts), form.inputs)
        return _finite(slopes * u_inputs / problem.scale[:, None])

    zeros, ones = np.zeros(u_inputs.T.shape), np.ones(basis.shape[1])
    found = odr_fit(
        model,
        zeros,
        np.zeros(len(problem.table)),
        ones,
        jac_beta=by_beta,
        jac_x=by_shift,
        scale_beta=ones,
        scale_delta=zeros + 1,
        maxit=200,
        ndigit=12,
        sstol=1e-13,
        partol=1e-11,
    )
    return unknowns(found.beta), found.delta.reshape(zeros.shape).T * u_inputs, found.sum_square


def _finite(columns: Array) -> Array:
    return np.ascontiguousarray(np.nan_to_num(columns.T, posinf=0.0, neginf=0.0))
