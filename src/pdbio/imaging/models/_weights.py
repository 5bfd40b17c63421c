"""Step: a backbone's ImageNet weights, from the network or from a folder."""

import json
import re
from pathlib import Path

import torch
import torchvision

from pdbio.errors import InputError
from pdbio.imaging._ensembles import BACKBONES
from pdbio.imaging.models._backbones import architecture_of, imagenet_network
from pdbio.storage import save_arrays

_TIMM_FILES = ("model.safetensors", "pytorch_model.bin")
# Published DenseNets spell a layer `norm.1`, where the network has `norm1`.
_OLD_DENSENET_NAME = re.compile(r"(denselayer\d+\.(?:norm|relu|conv))\.([12]\.)")


def fetch_weights(backbone: str, local: str | None, weights: Path) -> None:
    """With a `local` folder nothing is downloaded. Weights that do not fill the whole network are refused."""
    architecture, source = architecture_of(backbone), local or "the download"
    try:
        if backbone in BACKBONES:
            state = _of_torchvision(BACKBONES[backbone], local)
        else:
            architecture, state = _of_hugging_face(backbone, local)
    except InputError:
        raise
    except Exception as error:  # two clients and two file formats have no one error
        way_out = "" if local else "; fetch them on another machine, and set cnn.weights_dir"
        raise InputError(f"no weights for {backbone} could be read from {source} ({error}){way_out}") from error
    network = imagenet_network(architecture)
    try:
        network.load_state_dict({_OLD_DENSENET_NAME.sub(r"\1\2", name): one for name, one in state.items()})
    except (RuntimeError, AttributeError) as error:
        raise InputError(f"{source}: its weights for {backbone} are those of another network") from error
    save_arrays(
        weights, {"architecture": architecture}, {name: one.numpy() for name, one in network.state_dict().items()}
    )


def _of_torchvision(name: str, local: str | None) -> dict[str, torch.Tensor]:
    url = torchvision.models.get_model_weights(name).IMAGENET1K_V1.url  # the thesis's
    if not local:
        return torch.hub.load_state_dict_from_url(url, progress=False, check_hash=True, weights_only=True)
    published = url.rpartition("/")[2]
    candidates = [Path(local, published), Path(local, f"{name}.pth"), *sorted(Path(local).glob(f"{name}-*.pth"))]
    if not (file := next(filter(Path.is_file, candidates), None)):
        raise InputError(f"cnn.weights_dir: {local} has neither {published} nor {name}.pth; see {url}")
    return torch.load(file, map_location="cpu", weights_only=True)


def _of_hugging_face(name: str, local: str | None) -> tuple[str, dict[str, torch.Tensor]]:
    import timm  # slow to import

    if not local:
        network = timm.create_model(f"hf-hub:{name}", pretrained=True)
        return f"timm:{network.pretrained_cfg['architecture']}", network.state_dict()  # type: ignore[index]
    files = [Path(local, folder, file) for folder in (name, name.rpartition("/")[2]) for file in _TIMM_FILES]
    if not (file := next(filter(Path.is_file, files), None)):
        raise InputError(f"cnn.weights_dir: {local} has no {name}/{_TIMM_FILES[0]}")
    config = file.with_name("config.json")
    architecture = (
        f"timm:{json.loads(config.read_bytes())['architecture']}" if config.exists() else architecture_of(name)
    )
    return architecture, timm.models.load_state_dict(str(file), weights_only=True)
