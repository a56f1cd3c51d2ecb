"""Heave and pitch by Capytaine, for motions.py. It needs an older pandas, so it runs in its own environment.

Reads a hull and its wave conditions as JSON, and writes the responses and the processor time that they took.
"""

import json
import logging
import sys
import time

import capytaine
import numpy as np
from capytaine.bem.airy_waves import froude_krylov_force

DOFS = ("Heave", "Pitch")


def response(solver, body, matrices, speed, frequency):
    conditions = {
        "body": body,
        "omega": frequency,
        "forward_speed": speed,
        "wave_direction": np.pi,
        "rho": 1000,
    }
    radiated = [solver.solve(capytaine.RadiationProblem(radiating_dof=dof, **conditions)) for dof in DOFS]
    waves = capytaine.DiffractionProblem(**conditions)
    incident, diffracted = froude_krylov_force(waves), solver.solve(waves).forces
    radiation = np.array([[result.forces[dof] for result in radiated] for dof in DOFS])
    stiffness, inertia = matrices
    impedance = stiffness - waves.encounter_omega**2 * inertia - radiation
    return np.abs(np.linalg.solve(impedance, [incident[dof] + diffracted[dof] for dof in DOFS])).tolist()


def main() -> None:
    logging.disable(logging.WARNING)
    case = json.load(sys.stdin)
    mesh = capytaine.Mesh(np.array(case["vertices"]), case["faces"])
    dofs = capytaine.rigid_body_dofs(only=DOFS, rotation_center=case["centre"])
    body = capytaine.FloatingBody(mesh, dofs, center_of_mass=case["centre"])
    stiffness = body.compute_hydrostatic_stiffness(rho=1000).sel(
        radiating_dof=list(DOFS), influenced_dof=list(DOFS)
    )
    matrices = stiffness.to_numpy(), 1000 * body.volume * np.diag([1, case["gyradius"] ** 2])
    solver = capytaine.BEMSolver()
    response(solver, body, matrices, 0.0, 1.0)  # loads its tables
    start = time.process_time()
    amplitudes = [response(solver, body, matrices, *condition) for condition in case["conditions"]]
    seconds = time.process_time() - start
    print(
        json.dumps(
            {"amplitudes": amplitudes, "seconds": seconds, "panels": mesh.nb_faces, "volume": body.volume}
        )
    )


if __name__ == "__main__":
    main()
