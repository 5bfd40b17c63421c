"""Stacked LSTMs with the choices that Keras offers and `nn.LSTM` lacks."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import torch
from torch import nn

Tensor = torch.Tensor

ACTIVATIONS: dict[str, Callable[[Tensor], Tensor]] = {
    "softmax": partial(torch.softmax, dim=-1),
    "tanh": torch.tanh,
    "sigmoid": torch.sigmoid,
    "relu": torch.relu,
    "linear": lambda values: values,
}
# With the scales of Keras.
INITIALISERS: dict[str, Callable[[Tensor], Tensor]] = {
    "zeros": nn.init.zeros_,
    "ones": nn.init.ones_,
    "uniform": partial(nn.init.uniform_, a=-0.05, b=0.05),
    "normal": partial(nn.init.normal_, std=0.05),
    "constant": partial(nn.init.constant_, val=0.1),
    "orthogonal": nn.init.orthogonal_,
    "lecun_normal": lambda weights: nn.init.trunc_normal_(weights).mul_(weights.shape[1] ** -0.5 / 0.8796),
    "glorot_uniform": nn.init.xavier_uniform_,
}
_POWER_OF_REGULARISER = {"l1": 1, "l2": 2}
_PENALTY = 0.01


@dataclass(frozen=True)
class Architecture:
    """`input` is about the weights on a layer's input, and `state` about those on its own last output."""

    layers: int
    units_1: int
    units_2: int
    units_3: int
    activation: str
    gate_activation: str
    bias: bool
    input_initialiser: str
    state_initialiser: str
    input_regulariser: str
    state_regulariser: str
    bias_regulariser: str
    output_regulariser: str
    dropout: float
    state_dropout: float
    batch_norm: bool


class LstmLayer(nn.Module):
    """`nn.LSTM` holds the weights, and runs them too if the activations are its own.

    Departure: the state's dropout has one mask per batch, not per window, so that it can act on the weights.
    """

    def __init__(self, inputs: int, units: int, architecture: Architecture) -> None:
        super().__init__()
        self.architecture = architecture
        self.lstm = nn.LSTM(inputs, units, bias=architecture.bias, batch_first=True)
        with torch.no_grad():
            weights = dict(self.lstm.named_parameters())
            INITIALISERS[architecture.input_initialiser](weights["weight_ih_l0"])
            INITIALISERS[architecture.state_initialiser](weights["weight_hh_l0"])
            if architecture.bias:
                weights["bias_hh_l0"].zero_().requires_grad_(False)  # Keras has one bias, not two
                weights["bias_ih_l0"].zero_()[units : 2 * units] = 1  # the forget gate starts open

    def forward(self, x: Tensor) -> Tensor:
        """From (windows, steps, inputs) to (windows, steps, units)."""
        weights: dict[str, Tensor] = dict(self.lstm.named_parameters())
        if self.training and self.architecture.state_dropout:
            mask = nn.functional.dropout(x.new_ones(self.lstm.hidden_size), self.architecture.state_dropout)
            weights["weight_hh_l0"] = weights["weight_hh_l0"] * mask
        if (self.architecture.activation, self.architecture.gate_activation) == ("tanh", "sigmoid"):
            return torch.func.functional_call(self.lstm, weights, (x,))[0]
        return self.step_by_step(x, weights)

    def step_by_step(self, x: Tensor, weights: dict[str, Tensor]) -> Tensor:
        squash, gate = ACTIVATIONS[self.architecture.activation], ACTIVATIONS[self.architecture.gate_activation]
        output = cell = x.new_zeros(len(x), self.lstm.hidden_size)
        outputs = []
        for driven in nn.functional.linear(x.transpose(0, 1), weights["weight_ih_l0"], weights.get("bias_ih_l0")):
            let_in, keep, candidate, let_out = torch.addmm(driven, output, weights["weight_hh_l0"].T).chunk(4, dim=1)
            cell = gate(keep) * cell + gate(let_in) * squash(candidate)
            outputs.append(output := gate(let_out) * squash(cell))
        return torch.stack(outputs, dim=1)

    def penalty(self) -> Tensor | float:
        regularisers = {
            "weight_ih_l0": self.architecture.input_regulariser,
            "weight_hh_l0": self.architecture.state_regulariser,
            "bias_ih_l0": self.architecture.bias_regulariser,
        }
        return sum(_penalty(weights, regularisers.get(name, "none")) for name, weights in self.lstm.named_parameters())


class StackedLstm(nn.Module):
    """Departure: dropout acts on each layer's output. On the input, it would remove whole axes of the sensor."""

    def __init__(self, scaler: nn.Module, channels: int, classes: int, architecture: Architecture) -> None:
        super().__init__()
        units = [architecture.units_1, architecture.units_2, architecture.units_3][: architecture.layers]
        self.architecture, self.scaler = architecture, scaler
        self.layers = nn.ModuleList(
            LstmLayer(*sizes, architecture) for sizes in zip([channels, *units], units, strict=False)
        )
        self.norms = nn.ModuleList(nn.BatchNorm1d(size) if architecture.batch_norm else nn.Identity() for size in units)
        self.output = nn.Linear(units[-1], classes)
        self._output_penalty: Tensor | float = 0.0

    def forward(self, windows: Tensor) -> Tensor:
        x, self._output_penalty = self.scaler(windows), 0.0
        for layer, norm in zip(self.layers, self.norms, strict=True):
            x = layer(x)
            if self.training:
                passed_on = x[:, -1] if layer is self.layers[-1] else x
                self._output_penalty += _penalty(passed_on, self.architecture.output_regulariser) / len(x)
            x = norm(x.transpose(1, 2)).transpose(1, 2)
            # One mask for all steps, as in Keras.
            x = x * nn.functional.dropout(torch.ones_like(x[:, :1]), self.architecture.dropout, self.training)
        return self.output(x[:, -1])

    def penalty(self) -> Tensor | float:
        """Of the weights, and of the last batch's outputs."""
        return self._output_penalty + sum(layer.penalty() for layer in self.layers if isinstance(layer, LstmLayer))


def _penalty(values: Tensor, regulariser: str) -> Tensor | float:
    return 0.0 if regulariser == "none" else _PENALTY * values.abs().pow(_POWER_OF_REGULARISER[regulariser]).sum()
