import pytest
import torch

from pdbio.learning._optimisers import optimiser_of
from pdbio.workflow._code import outside_names


@pytest.mark.parametrize("name", ["adam", "nadam", "sgd", "rmsprop", "adagrad", "adadelta"])
def test_each_optimiser_lowers_the_loss_and_leaves_frozen_weights(name):
    torch.manual_seed(0)
    network, batch = torch.nn.Linear(3, 3), torch.randn(20, 3)
    network.bias.requires_grad = False
    frozen, losses = network.bias.clone(), []
    optimiser = optimiser_of(name, network, 0.05)
    for _ in range(9):
        optimiser.zero_grad()
        losses.append(network(batch).square().mean())
        losses[-1].backward()
        optimiser.step()
    assert losses[-1] < losses[0]
    assert torch.equal(network.bias, frozen)


def test_what_the_optimisers_import_is_loaded_ahead_of_a_job():
    assert "torch._dynamo" in outside_names(["pdbio.learning._training.train_network"])
