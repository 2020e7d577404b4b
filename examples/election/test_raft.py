"""Run these with `pytest examples/election`."""

from typing import Any

import pytest
from raft import Raft, elections, one_leader

import covey

SCENARIO: dict[str, Any] = {
    "max_steps": 100,
    "agents": {"count": 5, "controller": Raft},
    "expect": {"always": one_leader},
    "metrics": {"elections": elections},
}


@pytest.mark.parametrize("seed", range(3))
def test_a_leader_is_elected_through_loss(seed: int) -> None:
    result = covey.run(SCENARIO, seed=seed, set={"radio.loss": 0.2})
    assert result.passed
    assert "leader" in [agent["vars"]["role"] for agent in result.export()[-1]["agents"]]


def test_no_faults_give_a_term_two_leaders() -> None:
    assert not covey.hunt(SCENARIO, runs=300).found
