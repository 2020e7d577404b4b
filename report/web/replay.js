import {brief, clamp, whole} from "./dom.js";
import {AIR_LOAD, AirLoad, FeatureState, NOTHING, VarValues} from "./quantities.js";

/** What the replay's panels show, and tell each other through. */
export class Replay {
  constructor(setup) {
    this.setup = setup;
    this.details = null;
    this.snapshots = [];
    this.index = 0;
    this.glide = 0;  // How far the agents are on their way to the next snapshot.
    this.varValues = new VarValues();
    this.choice = null;       // A feature's number or a var's name, once the user has chosen.
    this.quantity = NOTHING;  // What the map's colours and the chart show.
    this.selected = null;
    this.story = null;
    this.involved = [];  // In the failure, the most involved first.
    this.focus = null;   // The agents to which the story and the conversation are narrowed.
    this.listeners = {data: [], choice: [], snapshot: [], picture: []};
    this.on("data", () => this.varValues.add(this.snapshots));
    this.on("choice", () => (this.quantity = this.chosenQuantity()));
  }

  /** Each of these changes implies the later ones. */
  on(change, listener) {
    this.listeners[change].push(listener);
  }

  tell(change) {
    const changes = Object.keys(this.listeners);
    for (const implied of changes.slice(changes.indexOf(change))) {
      if (this.snapshot) this.listeners[implied].forEach((listener) => listener());
    }
  }

  get snapshot() {
    return this.snapshots[this.index];
  }

  get atEnd() {
    return this.index >= this.snapshots.length - 1;
  }

  get lastStep() {
    return this.snapshots.length > 0 ? this.snapshots[this.snapshots.length - 1].step : -1;
  }

  /** The index of the last snapshot that is not after a step. */
  indexAt(step) {
    let [low, high] = [0, this.snapshots.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      [low, high] = this.snapshots[middle].step <= step ? [middle, high] : [low, middle - 1];
    }
    return low;
  }

  show(index, glide = 0) {
    const before = this.index;
    this.index = clamp(index, 0, Math.max(this.snapshots.length - 1, 0));
    this.glide = glide;
    this.tell(this.index === before ? "picture" : "snapshot");
  }

  select(agent) {
    this.selected =
        Number.isInteger(agent) && agent >= 0 && agent < this.setup.agents ? agent : null;
    this.tell("choice");
  }

  cell(agent, snapshot = this.snapshot) {
    const place = snapshot.places[agent];
    return [place % this.setup.width, Math.floor(place / this.setup.width)];
  }

  /** In metres, with a height if the run has any; or null for an agent on the grid. */
  position(agent, {positions} = this.snapshot) {
    if (!positions || Number.isNaN(positions[3 * agent])) return null;
    const [x, y, z] = [0, 1, 2].map((axis) => positions[3 * agent + axis] / 100);
    return Number.isNaN(z) ? [x, y] : [x, y, z];
  }

  /** Where it is on the map, in cells from the top left corner. */
  point(agent, snapshot = this.snapshot) {
    const position = this.position(agent, snapshot);
    return position ? this.toCells(position) : this.cell(agent, snapshot).map((at) => at + 0.5);
  }

  toCells(position) {
    const {origin, cellSize, yUp} = this.setup.metres;
    return [
      (position[0] - origin[0]) / cellSize, (yUp ? -1 : 1) * (position[1] - origin[1]) / cellSize
    ];
  }

  /** The features' numbers, the load on a shared channel, then the vars' names. */
  get choices() {
    const air = this.setup.sharesAir ? [AIR_LOAD] : [];
    return [...this.setup.features.keys(), ...air, ...this.varValues.names];
  }

  /** By default, the var that broke an expectation. */
  get chosen() {
    const {choices} = this;
    return [this.choice, this.details.varAtFault, choices[0]].find((one) => choices.includes(one));
  }

  chosenQuantity() {
    const {chosen} = this;
    if (chosen === undefined) return NOTHING;
    if (chosen === AIR_LOAD) return new AirLoad();
    return typeof chosen === "number" ? new FeatureState(this, chosen) :
                                        this.varValues.quantity(chosen);
  }

  value(agent, snapshot = this.snapshot) {
    return this.quantity.read(agent, snapshot);
  }

  colour(agent) {
    return this.quantity.colourOf(this.value(agent));
  }

  /** Those of them that the page has, counted from 0. */
  get agentsAtFault() {
    return this.details.agentsAtFault.map((id) => id - 1).filter((at) => at < this.setup.agents);
  }

  isInFocus(agent) {
    return this.focus === null || this.focus.includes(agent);
  }

  /** Robots that are involved come first. */
  get agentsInOrder() {
    const first = this.setup.hasRobots ? this.involved : [];
    return [...new Set([...first, ...Array(this.setup.agents).keys()])];
  }

  /** As in "1.2 s" with robots, and otherwise "step 12". */
  moment(step) {
    const {hasRobots, stepSeconds} = this.setup;
    return hasRobots ? `${brief(step * stepSeconds)} s` : `step ${whole(step)}`;
  }

  isActive(fault) {
    return fault.from <= this.snapshot.step && !(this.snapshot.step >= fault.until);
  }
}
