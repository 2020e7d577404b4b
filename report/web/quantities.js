// What the map's colours and the chart can show of each agent: a feature's state, the load on the
// air, or a var.
import {SERIES, inkOn, shade} from "./dom.js";

const NO_VALUE = {
  fill: "#ffffff",
  ink: inkOn(1)
};
const CATEGORY_COLOURS = SERIES.slice(0, 6);

/** Numbers on a scale of colours. */
class Scale {
  constructor(name, low, high) {
    this.name = name;
    this.range = [low, high > low ? high : low + 1];
    this.categories = null;
  }

  colourOf(value) {
    if (Number.isNaN(value)) return NO_VALUE;
    // Few enough shades that a crowd's dots can be kept as pictures.
    const share = Math.round(64 * (value - this.range[0]) / (this.range[1] - this.range[0])) / 64;
    return {fill: shade(share), ink: inkOn(share)};
  }
}

/** Its colours run over the states at the start, 0 and the truth. */
export class FeatureState extends Scale {
  constructor(replay, feature) {
    const {features} = replay.setup;
    const truth = features[feature].value;
    const first = replay.snapshots[0].states.filter(
        (state, i) => i % features.length === feature && Number.isFinite(state));
    const end = (pick) => first.reduce((a, b) => pick(a, b), pick(0, truth));
    super("state", end(Math.min), end(Math.max));
    Object.assign(this, {feature, truth, stride: features.length});
  }

  read(agent, snapshot) {
    return snapshot.states[agent * this.stride + this.feature];
  }
}

export const AIR_LOAD = "air in use, %";

/** For how much of a step an agent heard the shared channel in use. */
export class AirLoad extends Scale {
  constructor() {
    super(AIR_LOAD, 0, 100);
    this.limits = {min: 0, max: 100};
  }

  read(agent, snapshot) {
    return snapshot.airLoads[agent];
  }
}

/** A var that only ever held numbers. */
class NumberVar extends Scale {
  constructor(name, numbers) {
    super(name, numbers.reduce((a, b) => Math.min(a, b)), numbers.reduce((a, b) => Math.max(a, b)));
  }

  read(agent, snapshot) {
    return Number(snapshot.vars[agent].get(this.name));
  }
}

/** Any other var. Its value is a place in the list of all that it held. */
class CategoryVar {
  constructor(name, texts) {
    this.name = name;
    this.places = new Map(texts.sort().map((text, place) => [text, place]));
    this.categories = texts.map(varLabel);
  }

  read(agent, snapshot) {
    return Number(this.places.get(snapshot.vars[agent].get(this.name)));
  }

  colourOf(place) {
    if (Number.isNaN(place)) return NO_VALUE;
    if (this.categories.length <= CATEGORY_COLOURS.length)
      return {fill: CATEGORY_COLOURS[place], ink: inkOn(place < 3 ? 0 : 1)};
    const share = place / (this.categories.length - 1);
    return {fill: shade(share), ink: inkOn(share)};
  }
}

/** For a swarm that has neither states nor vars. */
export const NOTHING = {
  name: "",
  read: () => NaN,
  colourOf: () => ({fill: SERIES[5], ink: inkOn(1)}),
};

/** A var's JSON as people read it. Numbers keep all their digits. */
export function varLabel(json) {
  return json.startsWith('"') ? JSON.parse(json) : json;
}

/** Collects each var's values, as a live run's snapshots come. */
export class VarValues {
  constructor() {
    this.byName = new Map();
    this.until = 0;
  }

  add(snapshots) {
    let before = null;
    for (const {step, vars} of snapshots.filter(({step}) => step >= this.until)) {
      for (const agent of vars === before ? [] : vars) {
        for (const [name, json] of agent) {
          if (!this.byName.has(name)) this.byName.set(name, new Set());
          this.byName.get(name).add(json);
        }
      }
      before = vars;
      this.until = step + 1;
    }
  }

  get names() {
    return [...this.byName.keys()].sort();
  }

  quantity(name) {
    const texts = [...this.byName.get(name)];
    const finite = texts.filter((text) => !/^"(NaN|-?Infinity)"$/.test(text)).map(Number);
    return finite.length > 0 && finite.every(Number.isFinite) ? new NumberVar(name, finite) :
                                                                new CategoryVar(name, texts);
  }
}
