"""What the tables beside ready-made matrices say of people. It imports nothing heavy."""

from pdbio.cohort import CohortSettings, Register, refuse_respelt
from pdbio.formats.scans import Matrices


def register_of_matrices(listed: Matrices, settings: CohortSettings) -> Register:
    refuse_respelt("the matrices", (file.subject for file in listed.files))
    register = Register(settings.notation)
    if listed.people:
        register.add(listed.people)
    if visits := settings.named_visits() or listed.visits:
        register.add_visits(visits)
    return register
