"""ImageNet's networks, adapted to volumes: the axial slices are the channels, and there are two classes."""

from collections.abc import Mapping, Sequence

import torch
import torchvision
from torch import nn

from pdbio._arrays import Array
from pdbio.errors import InputError
from pdbio.imaging._ensembles import BACKBONES

_COLOURS, _CLASSES = 3, 2
MIN_SIDE_PX = 64  # with less, some backbones end in a single pixel, which batch norm cannot scale


def architecture_of(backbone: str) -> str:
    """Of a name such as `timm/resnet18.a1_in1k`, or of one of the six."""
    return backbone if backbone in BACKBONES else "timm:" + backbone.rpartition("/")[2].partition(".")[0]


def imagenet_network(architecture: str) -> nn.Module:
    """With random weights."""
    if architecture in BACKBONES:
        return torchvision.models.get_model(BACKBONES[architecture], weights=None)
    import timm  # slow to import

    if not timm.is_model(name := architecture.removeprefix("timm:")):
        raise InputError(f"cnn.backbone: timm has no architecture {name}")
    return timm.create_model(name, pretrained=False)


class Backbone(nn.Module):
    """`stem` is the first convolution. It stands apart because it is linear, which occlusion makes use of."""

    def __init__(self, architecture: str, slices: int, weights: Mapping[str, Array] | None = None) -> None:
        super().__init__()
        self.body = imagenet_network(architecture)
        if weights:
            self.body.load_state_dict({name: torch.from_numpy(array) for name, array in weights.items()})
        layers = {name: one for name, one in self.body.named_modules() if isinstance(one, nn.Conv2d | nn.Linear)}
        first, *_, last = layers
        stem, head = layers[first], layers[last]
        if not isinstance(stem, nn.Conv2d) or stem.weight.shape[1] != _COLOURS or "patch_embed" in first:
            raise InputError(f"cnn.backbone: {architecture} is no convolutional network for colour pictures")
        # The colours' filters take turns, scaled so that like slices give what one picture gave.
        filters = stem.weight.detach()[:, torch.arange(slices) % _COLOURS] * _COLOURS / slices
        stem.weight, stem.in_channels = nn.Parameter(filters.contiguous()), slices
        if not weights:
            nn.init.kaiming_normal_(stem.weight, nonlinearity="relu")
        self.stem = stem
        self.body.set_submodule(first, nn.Identity())
        width = head.weight.shape[1]
        head = nn.Linear(width, _CLASSES) if isinstance(head, nn.Linear) else nn.Conv2d(width, _CLASSES, 1)
        # Both logits start near 1. Behind an ensemble's ReLU, a member that started below 0 would never learn.
        head.weight.data *= 0.1
        head.bias = nn.Parameter(torch.ones(_CLASSES))
        self.body.set_submodule(last, head)
        if architecture == "squeezenet":  # its last ReLU would leave two logits at 0, with no way back
            self.body.set_submodule("classifier.2", nn.Identity())


class Ensemble(nn.Module):
    """Each map goes through its block of backbones. Several backbones' outputs pass a ReLU and a linear layer."""

    def __init__(
        self, blocks: Sequence[Sequence[str]], slices: int, weights: Mapping[str, Mapping[str, Array]] | None = None
    ) -> None:
        super().__init__()
        self.map_of = [at for at, block in enumerate(blocks) for _ in block]
        self.backbones = [Backbone(one, slices, (weights or {}).get(one)) for block in blocks for one in block]
        self.parts = nn.ModuleList(self.backbones)
        joined = [nn.ReLU(), nn.Linear(_CLASSES * len(self.backbones), _CLASSES)]
        self.head = nn.Sequential(*joined * (len(self.backbones) > 1))

    def train(self, mode: bool = True) -> "Ensemble":
        """Batch norm's statistics start anew with each epoch. A small cohort has too few steps for them to catch up."""
        for layer in self.modules():
            if mode and isinstance(layer, nn.BatchNorm2d):
                layer.momentum = None
                layer.reset_running_stats()
        return super().train(mode)

    def forward(self, maps: torch.Tensor) -> torch.Tensor:
        """Of (scans, maps, slices, width, height)."""
        pairs = zip(self.backbones, self.map_of, strict=True)
        return self.head(torch.cat([one.body(one.stem(maps[:, at])) for one, at in pairs], dim=1))
