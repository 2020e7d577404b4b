import {DATA} from "./dom.js";

const TIME = {
  title: "Time",
  axis: "steps to consensus",
  unit: " steps",
  counted: "converged",
  figuresOf: (cell) => cell,
};

/** One figure of a latency, over all the runs of a cell. It stands where others have their mean. */
function pooled(name, figure) {
  return {
    title: `${name} ${figure}`,
    axis: `${name} ${figure}${figure === "count" ? "" : ", s"}`,
    unit: figure === "count" ? "" : " s",
    counted: "measured",
    latency: name,
    figuresOf: (cell) => {
      const {figures, runs, histogram} =
          new Map(Object.entries(cell.latencies || {})).get(name) || {};
      return figures && {mean: figures[figure], count: runs, histogram, figures};
    },
  };
}

/** What the runs can be compared by: the time to consensus, and each metric. */
export const MEASURES = [
  ...(DATA.hasFeatures ? [TIME] : []),
  ...DATA.latencies.flatMap(
      (name) => ["p99", "p90", "median", "max", "count"].map((figure) => pooled(name, figure))),
  ...DATA.metrics.map((name) => ({
                        title: name,
                        axis: name,
                        unit: "",
                        counted: "measured",
                        figuresOf: (cell) => new Map(Object.entries(cell.metrics || {})).get(name),
                      })),
];

const UNIT = /[a-z/]*$/i;

function unitOf(value) {
  return UNIT.exec(value)[0];
}

/** 250 for "250m". */
export function numberOf(value) {
  return Number(value.replace(UNIT, "").trim() || NaN);
}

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
    this.values.forEach(
        (values, key) => this.isNumeric(key) && values.sort((a, b) => numberOf(a) - numberOf(b)));
    this.chosen = this.cells[0].values;
    this.onChoice = () => {};
  }

  /** Whether all values are numbers in one unit, or in none. */
  isNumeric(key) {
    const values = this.values[key];
    return values.every(
        (value) => Number.isFinite(numberOf(value)) && unitOf(value) === unitOf(values[0]));
  }

  /** The key's name, with the unit of its numbers. */
  titleOf(key) {
    const unit = unitOf(this.values[key][0]);
    return unit ? `${this.keys[key]}, ${unit}` : this.keys[key];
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
