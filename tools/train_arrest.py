"""Train the arrest detector, and write it to resources/networks. Needs the `train` extra.

python -m tools.train_arrest DATA_FOLDER WORK_FOLDER

DATA_FOLDER holds the sets strips, quality, noise and ptbxl100. WORK_FOLDER keeps what is done, so a run can be resumed.
"""

import pickle
from pathlib import Path

import click
import numpy as np

from ecgcart import resources

from .arrest.sources import MEMBERS, load_sources


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("work", type=click.Path(file_okay=False, path_type=Path))
@click.option("--steps", default=4000, show_default=True, help="Batches that each member learns from.")
def main(data: Path, work: Path, steps: int) -> None:
    work.mkdir(parents=True, exist_ok=True)
    cached = work / "sources.pickle"
    if not cached.exists():
        cached.write_bytes(pickle.dumps(load_sources(data)))
    sources = pickle.loads(cached.read_bytes())

    import torch

    from .arrest.network import fit

    torch.set_num_threads(1)
    paths = [work / f"member-{member}.npz" for member in range(MEMBERS)]
    for member, path in enumerate(paths):
        if not path.exists():
            np.savez(path, allow_pickle=False, **fit(sources, member, steps).arrays())
    members = [dict(np.load(path)) for path in paths]
    stacked = {key: np.stack([arrays[key] for arrays in members]) for key in members[0]}
    np.savez_compressed(resources.FOLDER / "networks" / "arrest.npz", allow_pickle=False, **stacked)


if __name__ == "__main__":
    main()
