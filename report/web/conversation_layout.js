import {brief} from "./dom.js";

/** The last index at which a rising list has no more than `value`; or 0. */
function indexBelow(list, value) {
  let [low, high] = [0, list.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    [low, high] = list[middle] <= value ? [middle, high] : [low, middle - 1];
  }
  return low;
}

/**
 * Where agents and steps are, in pixels. `lanes` are the agents from left to right. Each step has
 * a row; or each of the `moments`, if there are any, which are rising and count in steps.
 */
export class Layout {
  constructor(setup, lanes, width, row, moments) {
    const {hasRobots, stepSeconds} = this.setup = setup;
    Object.assign(this, {lanes, row, moments});
    this.places = new Map(lanes.map((agent, place) => [agent, place]));
    this.stepSeconds = hasRobots ? stepSeconds : 0;
    this.margin = hasRobots ? 62 : 46;
    this.lane = Math.max((width - this.margin) / lanes.length, hasRobots ? 130 : 90);
    this.width = this.margin + lanes.length * this.lane;
  }

  has(agent) {
    return this.places.has(agent);
  }

  /** Left of the lane's middle, so that the vars fit on its right. */
  x(agent) {
    return this.margin + (this.places.get(agent) + 0.15) * this.lane;
  }

  /** The first row is the controllers' start, before step 0. */
  y(step) {
    const {moments, row} = this;
    if (!moments) return (step + 1.5) * row;
    const index = Math.min(indexBelow(moments, step), moments.length - 2);
    const share = (step - moments[index]) / (moments[index + 1] - moments[index]);
    return (index + Math.min(Math.max(share, 0), 1) + 0.5) * row;
  }

  stepAt(y) {
    const {moments, row} = this;
    if (!moments) return y / row - 1.5;
    const place = Math.min(Math.max(y / row - 0.5, 0), moments.length - 1);
    const index = Math.min(Math.floor(place), moments.length - 2);
    return moments[index] + (place - index) * (moments[index + 1] - moments[index]);
  }

  /** The steps between two heights that get a rule and a label. */
  ticks(top, bottom, lastStep) {
    const {moments, row} = this;
    const every = Math.ceil(16 / row);
    const [first, last] = [top, bottom].map((y) => y / row - (moments ? 0.5 : 1.5));
    const ticks = [];
    for (let at = Math.ceil(Math.max(first - 1, -1) / every) * every; at <= last + 1; at += every)
      ticks.push(moments ? moments[at] : at);
    return ticks.filter((step) => step <= lastStep);
  }

  label(step) {
    if (step < 0) return "start";
    if (this.stepSeconds === 0) return step;
    const seconds = step * this.stepSeconds;
    return `${this.moments ? seconds.toFixed(3) : brief(seconds)} s`;
  }
}
