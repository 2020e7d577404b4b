"""Robots bid for tasks by the length of their way there. Robot 1 is the auctioneer as well."""

from collections import deque
from typing import Any

from covey import Cell, Controller, Observation

BIDDING_STEPS = 6


class Robot(Controller):
    def start(self) -> None:
        self.distances = [self.distances_to(Cell(*cell)) for cell in self.params["tasks"]]
        self.disk: dict[str, Any] = self.saved or {"task": None, "winners": [], "sold": 0}
        self.bids: dict[int, int] = {}
        self.waited = 0

    def distances_to(self, goal: Cell) -> dict[Cell, int]:
        distances, queue = {goal: 0}, deque([goal])
        while queue:
            x, y = cell = queue.popleft()
            for near in Cell(x + 1, y), Cell(x - 1, y), Cell(x, y + 1), Cell(x, y - 1):
                if self.map.is_open(near) and near not in distances:
                    distances[near] = distances[cell] + 1
                    queue.append(near)
        return distances

    def step(self, seen: Observation) -> Cell:
        for message in seen.inbox:
            self.receive(message.sender, message.body)
        if self.id == 1 and self.disk["sold"] < len(self.distances):
            self.sell(self.disk["sold"], self.disk["winners"])
        self.save(self.disk)
        if (task := self.disk["task"]) is None:
            return seen.cell
        self.report(task=task, arrived=self.distances[task][seen.cell] == 0 or None)
        return min(seen.moves, key=self.distances[task].__getitem__)

    def receive(self, sender: int, body: dict[str, Any]) -> None:
        kind, task = body["type"], body["task"]
        if kind == "offer" and self.disk["task"] is None:
            self.send(sender, {**body, "type": "bid", "cost": self.distances[task][self.cell]})
        elif kind == "award":
            self.disk["task"] = task
            self.send(sender, {**body, "type": "accept"})
        elif kind == "bid" and task == self.disk["sold"]:
            self.bids[sender] = body["cost"]
        elif kind == "accept" and task == self.disk["sold"]:
            self.disk["sold"] += 1
            self.bids, self.waited = {}, 0

    def sell(self, task: int, winners: list[int]) -> None:
        """Repeats an offer or an award until it is answered, since any message may be lost."""
        self.waited += 1
        if len(winners) == task and self.bids and self.waited > BIDDING_STEPS:
            winners.append(min(self.bids, key=self.bids.__getitem__))
        if len(winners) > task:
            self.send(winners[task], {"type": "award", "task": task})
        else:
            for robot in sorted(set(range(1, self.agents + 1)) - set(winners)):
                self.send(robot, {"type": "offer", "task": task})


if __name__ == "__main__":
    Robot().run()
