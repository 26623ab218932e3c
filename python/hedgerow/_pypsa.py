"""The steps of `network.optimize`, around another solver."""

from __future__ import annotations

import inspect
from collections.abc import Mapping

import pypsa

from ._command import Answer
from ._linopy import solve_model


def solve_network(network: pypsa.Network, given: Mapping[str, object]) -> Answer:
    options = dict(given)
    extra_functionality = options.pop("extra_functionality", None)
    assign_all_duals = bool(options.pop("assign_all_duals", False))
    create = network.optimize.create_model
    for_model = {name: options.pop(name) for name in inspect.signature(create).parameters if name in options}
    # A model that waits to be solved may hold the user's own rows. One that is solved may be out of date.
    if not options.pop("keep_model", not for_model and _has_fresh_model(network)):
        create(**for_model)  # type: ignore[arg-type]
    if callable(extra_functionality):
        extra_functionality(network, for_model.get("snapshots", network.snapshots))
    answer = solve_model(network.model, options)
    if network.model.status == "ok":
        network.optimize.assign_solution()
        network.optimize.assign_duals(assign_all_duals)
        network.optimize.post_processing()
    return answer


def _has_fresh_model(network: pypsa.Network) -> bool:
    # The public `model` logs a warning where there is none.
    return network._model is not None and network._model.status == "initialized"
