"""The paper's search on GrADyS-SIM, at one mobility update a step and without logging."""

import random
import sys

from gradysim.protocol.interface import IProtocol
from gradysim.protocol.messages.communication import BroadcastMessageCommand
from gradysim.protocol.messages.mobility import GotoCoordsMobilityCommand
from gradysim.protocol.messages.telemetry import Telemetry
from gradysim.simulator.handler.communication import CommunicationHandler, CommunicationMedium
from gradysim.simulator.handler.mobility import MobilityConfiguration, MobilityHandler
from gradysim.simulator.handler.timer import TimerHandler
from gradysim.simulator.simulation import SimulationBuilder, SimulationConfiguration
from paper_rules import AGENTS, ALPHA, FEATURE, SIDE, measure, settled


class Robot(IProtocol):
    """Arrives and broadcasts at each full second, and decides half a second later."""

    def initialize(self) -> None:
        self.state = random.random()
        self.pull = 0.0
        self.steps = 0

    def handle_telemetry(self, telemetry: Telemetry) -> None:
        self.cell = (round(telemetry.current_position[0]), round(telemetry.current_position[1]))
        self.provider.send_communication_command(BroadcastMessageCommand(repr(self.state)))
        self.provider.schedule_timer("decide", self.provider.current_time() + 0.5)

    def handle_packet(self, message: str) -> None:
        self.pull += float(message) - self.state

    def handle_timer(self, timer: str) -> None:
        self.state += ALPHA * self.pull - (self.state - 1 if self.cell in FEATURE else 0)
        self.pull = 0.0
        self.steps += 1
        x, y = self.cell
        around = [(x, y), (x, y - 1), (x - 1, y), (x + 1, y), (x, y + 1)]
        goal = random.choice([(x, y) for x, y in around if 0 <= x < SIDE and 0 <= y < SIDE])
        self.provider.send_mobility_command(GotoCoordsMobilityCommand(*goal, 0))

    def finish(self) -> None:
        pass


def run(seed: int) -> int:
    random.seed(seed)
    builder = SimulationBuilder(SimulationConfiguration(execution_logging=False))
    builder.add_handler(TimerHandler())
    builder.add_handler(CommunicationHandler(CommunicationMedium(transmission_range=0.5)))
    builder.add_handler(MobilityHandler(MobilityConfiguration(update_rate=1)))
    places = [(random.randrange(SIDE), random.randrange(SIDE), 0) for _ in range(AGENTS)]
    nodes = [builder.add_node(Robot, place) for place in places]
    simulator = builder.build()
    simulator.step_simulation()
    robots = [simulator.get_node(node).protocol_encapsulator.protocol for node in nodes]
    steps = 0
    while not settled(robot.state for robot in robots):
        steps += 1
        for robot in robots:
            while robot.steps < steps:
                simulator.step_simulation()
    return steps


if __name__ == "__main__":
    measure(run, int(sys.argv[1]))
