import {DATA} from "./dom.js";

/** A sweep's cells, and the one that the user has chosen. */
export class Sweep {
  constructor() {
    this.keys = DATA.keys;
    this.cells = DATA.cells;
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

export function converged(cell) {
  return cell.outcomes.consensus || 0;
}

export function isPartial(cell) {
  return converged(cell) < cell.runs;
}

export function hasTimes(cell) {
  return cell !== undefined && cell.mean !== undefined;
}
