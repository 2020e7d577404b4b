"""The paper's controller: average with whoever is near, and trust your own sensor."""

from covey import Controller, Observation, Payload


class Consensus(Controller):
    def start(self) -> None:
        self.alpha = self.params.get("alpha", 1 / max(13, self.agents - 1))
        self.gain = self.params.get("gain", 1)
        self.broadcast = Payload(self.state)

    def step(self, seen: Observation) -> None:
        for feature, state in enumerate(self.state):
            pull = 0.0  # sum() rounds differently from Python 3.12 on.
            for message in seen.inbox:
                pull += message.payload.values[feature] - state
            self.state[feature] = state + self.alpha * pull
            for reading in seen.readings:
                if reading.feature == feature:
                    self.state[feature] -= self.gain * (state - reading.value)
        self.broadcast = Payload(self.state)


if __name__ == "__main__":
    Consensus().run()
