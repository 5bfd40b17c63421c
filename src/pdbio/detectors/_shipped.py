"""Where the models that ship with pdbio lie. docs/freezing.md is their card."""

from pathlib import Path

PRETRAINED_MODELS = Path(__file__).with_name("pretrained")
