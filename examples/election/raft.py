"""Raft's leader election (Ongaro and Ousterhout, 2014, section 5.2)."""

from typing import Any

import covey


class Raft(covey.Controller):
    term: int
    vote: int | None

    def start(self) -> None:
        self.term, self.vote = self.saved or (0, None)
        self.role = "follower"
        self.voters: set[int] = set()
        self.restart_timer()

    def step(self, seen: covey.Observation) -> None:
        for message in seen.inbox:
            self.receive(message.sender, message.body)
        self.timer -= 1
        if self.role != "leader" and self.timer <= 0:
            self.begin_term(self.term + 1, "candidate", vote=self.id)
            self.voters = {self.id}
            self.restart_timer()
        if self.role == "candidate" and len(self.voters) > self.agents // 2:
            self.role = "leader"
        if self.role != "follower":
            kind = "heartbeat" if self.role == "leader" else "ask"
            self.send_all({"type": kind, "term": self.term})
        self.report(role=self.role, term=self.term)

    def receive(self, sender: int, body: dict[str, Any]) -> None:
        kind, term = body["type"], body["term"]
        if term > self.term:
            self.begin_term(term, "follower", vote=None)
        if term < self.term:
            self.send(sender, {"type": "stale", "term": self.term})
        elif kind == "ask" and self.vote in (None, sender):
            self.begin_term(term, "follower", vote=sender)
            self.restart_timer()
            self.send(sender, {"type": "vote", "term": term})
        elif kind == "vote":
            self.voters.add(sender)
        elif kind == "heartbeat" and self.role != "leader":
            self.role = "follower"
            self.restart_timer()

    def begin_term(self, term: int, role: str, vote: int | None) -> None:
        self.term, self.role, self.vote = term, role, vote
        self.save([term, vote if self.params.get("saves_vote", True) else None])

    def restart_timer(self) -> None:
        self.timer = self.random.randint(6, 11)


def one_leader(swarm: covey.Swarm) -> None:
    terms = [agent.vars["term"] for agent in swarm.agents if agent.vars.get("role") == "leader"]
    assert len(terms) == len(set(terms)), "a term has two leaders"


def elections(swarm: covey.Swarm) -> int:
    return max(int(agent.vars.get("term", 0)) for agent in swarm.agents)


if __name__ == "__main__":
    Raft().run()
