"""The paper's search on Mesa, with its cell space and without data collection."""

import sys

from mesa import Model
from mesa.discrete_space import CellAgent, OrthogonalVonNeumannGrid
from paper_rules import AGENTS, ALPHA, FEATURE, SIDE, measure, settled


class Robot(CellAgent):
    def __init__(self, model: Model, grid: OrthogonalVonNeumannGrid) -> None:
        super().__init__(model)
        self.cell = grid.all_cells.select_random_cell()
        self.state: float = self.random.random()
        self.next = self.state

    def think(self) -> None:
        self.next = self.state + ALPHA * sum(peer.state - self.state for peer in self.cell.agents)
        if self.cell.coordinate in FEATURE:
            self.next -= self.state - 1

    def move(self) -> None:
        self.state = self.next
        self.cell = self.cell.get_neighborhood(include_center=True).select_random_cell()


def run(seed: int) -> int:
    model = Model(seed=seed)
    grid = OrthogonalVonNeumannGrid((SIDE, SIDE), random=model.random)
    robots = [Robot(model, grid) for _ in range(AGENTS)]
    steps = 0
    while not settled(robot.state for robot in robots):
        model.agents.do("think")
        model.agents.do("move")
        steps += 1
    return steps


if __name__ == "__main__":
    measure(run, int(sys.argv[1]))
