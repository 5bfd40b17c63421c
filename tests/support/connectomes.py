"""Simulated matrices, as other tools save them."""

import numpy as np


def matrix(seed, regions=10, is_case=False):
    """Cases have few streamlines between the first three regions."""
    upper = np.triu(np.random.default_rng(seed).poisson(200, (regions, regions)), 1)
    upper[:3, :3] //= 3 if is_case else 1
    return upper + upper.T


def write_matrices(folder, people, views=("det", "prob")):
    """Odd people are cases."""
    folder.mkdir(parents=True)
    rows = [f"sub-{number:02}\t{('hc', 'pd')[number % 2]}" for number in range(people)]
    (folder / "participants.tsv").write_text("\n".join(["participant_id\tgroup", *rows]))
    for number in range(people):
        for at, view in enumerate(views):
            np.savetxt(folder / f"sub-{number:02}_{view}.csv", matrix([number, at], is_case=number % 2), "%d", ",")
