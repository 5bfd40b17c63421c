"""Occlusion of one full-size map against a plain loop over all patches, on one thread.

python benchmarks/occlusion_speed.py [BACKBONE...]
"""

import sys
import time

import numpy as np
import torch

from pdbio.imaging._template import map_grid, template
from pdbio.imaging.models._backbones import Ensemble
from pdbio.imaging.models._map_inputs import shrunk
from pdbio.imaging.models._occlusion import occlusion, patches

SIDE = STRIDE = 16

torch.set_num_threads(1)
x = torch.from_numpy(shrunk(template("gm").onto(map_grid()).data, 1))[None]
brain = shrunk(template("t1").onto(map_grid()).data, 1) > 0.1
for name in sys.argv[1:] or ["timm:resnet18", "shufflenet", "resnet"]:
    torch.manual_seed(0)
    network = Ensemble([[name]], x.shape[1])
    with torch.no_grad():
        network.train()(x + 0.1 * torch.randn(4, *x.shape))  # gives batch norm its statistics
    started = time.perf_counter()
    fast = occlusion(network, x, brain, SIDE, STRIDE, 1)[0]
    between, plain = time.perf_counter(), np.zeros(brain.shape)
    with torch.inference_mode():
        whole = network(x[None]).softmax(1)[0, 1]
        for patch in patches(brain.shape, SIDE, STRIDE):
            hidden = x.clone()
            hidden[0][patch] = 0
            plain[patch] = float(whole - network(hidden[None]).softmax(1)[0, 1])
    fast_s, plain_s = between - started, time.perf_counter() - between
    error = np.abs(fast - plain)[brain].max() / np.abs(plain).max()
    print(f"{name}: {fast_s:.1f} against {plain_s:.1f} s, {plain_s / fast_s:.1f} times; off by {error:.0e} of the peak")
