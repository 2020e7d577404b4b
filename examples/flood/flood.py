"""Flooding: every second each agent sends its status, and all others pass it on once.

That takes n * n messages a second, so a large swarm drowns in its own copies.
"""

import covey

STEPS_A_SECOND = 4
FRESH_FOR = 2 * STEPS_A_SECOND
STATUS = "." * 1000


class Flood(covey.Controller):
    def start(self) -> None:
        self.latest: dict[int, int] = {}  # The step of each other agent's latest status.
        self.shares: list[float] = []

    def step(self, seen: covey.Observation) -> None:
        for message in seen.inbox:
            origin, made = message.body["origin"], message.body["made"]
            if origin != self.id and made > self.latest.get(origin, -1):
                self.latest[origin] = made
                self.send_all(message.body)
        if (seen.number + self.id) % STEPS_A_SECOND == 0:
            self.send_all({"origin": self.id, "made": seen.number, "status": STATUS})
        if seen.number > 2 * FRESH_FOR:  # By then, all have had time to speak.
            fresh = sum(seen.number - made <= FRESH_FOR for made in self.latest.values())
            self.shares.append(fresh / (self.agents - 1))
            self.report(fresh=sum(self.shares) / len(self.shares))
