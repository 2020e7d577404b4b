import {DATA} from "./dom.js";

const TIME = {
  title: "Time",
  axis: "steps to consensus",
  unit: " steps",
  counted: "converged",
  figuresOf: (cell) => cell,
};

/** What the runs can be compared by: the time to consensus, and each metric. */
export const MEASURES = [
  ...(DATA.hasFeatures ? [TIME] : []),
  ...DATA.metrics.map((name) => ({
                        title: name,
                        axis: name,
                        unit: "",
                        counted: "measured",
                        figuresOf: (cell) => new Map(Object.entries(cell.metrics || {})).get(name),
                      })),
];

/** A sweep's cells with their figures of one measure, and the cell that the user has chosen. */
export class Sweep {
  constructor(measure) {
    this.keys = DATA.keys;
    this.measure = measure;
    this.isTime = measure === TIME;
    this.cells = DATA.cells.map((cell) => {
      const {values, density, runs, outcomes} = cell;
      return {count: 0, ...(measure && measure.figuresOf(cell)), values, density, runs, outcomes};
    });
    this.byValues = new Map(this.cells.map((cell) => [JSON.stringify(cell.values), cell]));
    this.values =
        this.keys.map((_, key) => [...new Set(this.cells.map((cell) => cell.values[key]))]);
    this.values.forEach((values, key) => this.isNumeric(key) && values.sort((a, b) => a - b));
    this.chosen = this.cells[0].values;
    this.onChoice = () => {};
  }

  isNumeric(key) {
    return this.values[key].every((value) => value.trim() !== "" && Number.isFinite(Number(value)));
  }

  /** The chosen values, but for those that `changes` gives by key. */
  valuesWith(changes) {
    return this.chosen.map((value, key) => (key in changes ? changes[key] : value));
  }

  /** Undefined if the table has no run of it. */
  cellWith(changes) {
    return this.byValues.get(JSON.stringify(this.valuesWith(changes)));
  }

  choose(values) {
    this.chosen = values;
    this.onChoice();
  }

  /** The chosen values of all other keys. */
  held(...varied) {
    return this.keys.map((name, key) => `${name} = ${this.chosen[key]}`)
        .filter((_, key) => !varied.includes(key))
        .join(", ");
  }
}

export function isPartial(cell) {
  return cell.count < cell.runs;
}

export function hasFigures(cell) {
  return cell !== undefined && cell.mean !== undefined;
}
