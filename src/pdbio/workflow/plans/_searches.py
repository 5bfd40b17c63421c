"""What the rules of the search ask of a plan. Every fold has a search of its own, so that none sees its test people."""

from pdbio.errors import InputError
from pdbio.workflow.configuration import Settings
from pdbio.workflow.plans._plan import Plan


def fitting_arguments(plan: Plan, model: str, split: str) -> Settings:
    return {key: value for key, value in plan.fit_arguments(model, split).items() if key != "scores_all_rows"}


def worker_minutes(plan: Plan, model: str) -> int:
    """A trial may choose a larger network than the model's own, and many are pruned."""
    search = plan.searches[model]
    return plan.network_minutes(model, fits=search["trials"] / search["workers"])


def worker_reports(plan: Plan, model: str, split: str) -> list[str]:
    numbers = range(1, plan.searches[model]["workers"] + 1)
    return [plan.work(f"search/{model}/{split}/worker-{number}.json") for number in numbers]


def histories(plan: Plan) -> list[str]:
    if not plan.searched_fits:
        raise InputError(f"study {plan.name}: none of its models has a search")
    return [plan.work(f"search/{model}/{split}/history.json") for model, split, *_ in plan.searched_fits]


def origins(plan: Plan) -> list[Settings]:
    return [{"model": model, "protocol": protocol, "fold": fold} for model, _, protocol, fold in plan.searched_fits]
