"""Which backbones each network has. It imports nothing."""

# With torchvision's name for each.
BACKBONES = {
    "resnet": "resnet101",
    "squeezenet": "squeezenet1_1",
    "densenet": "densenet201",
    "vgg": "vgg19",
    "mobilenet": "mobilenet_v2",
    "shufflenet": "shufflenet_v2_x1_0",
}
_TRINET1 = ("densenet", "shufflenet", "squeezenet")
_QUADNET = (*_TRINET1, "mobilenet")
_TRINET2 = ("shufflenet", "vgg", "mobilenet")

ONE_INPUT = {"model1": tuple(BACKBONES)}
# The block of the grey matter, and that of the white.
TWO_INPUTS: dict[str, tuple[tuple[str, ...], ...]] = {
    "model2": (("shufflenet", "squeezenet"), ("densenet", "mobilenet")),
    "trinet1": (_TRINET1, _TRINET1),
    "quadnet": (_QUADNET, _QUADNET),
    "trinet2": (_TRINET2, _TRINET2),
    "backbone_pair": (("backbone",), ("backbone",)),
}

KEPT_MAPS, FULL_MAP_MB = 512, 8.5

# A map in which no patch lowers the probability by as much says nothing, however its rounding errors are ranked.
LEAST_DROP = 1e-4
# What a network's occlusion is held against, as columns of relevance.tsv.
CONTROLS = RANDOM, SHUFFLED_LABELS, WEIGHTING = "of_random_weights", "of_shuffled_labels", "of_weighting"


def keeps_maps(shrink: int, for_gpu: bool) -> bool:
    """Whether a job keeps up to KEPT_MAPS in memory. Shrunk ones are small, and a GPU learns faster than disks read."""
    return shrink > 1 or for_gpu
