// The page of a sweep's charts.
import {DATA, brief, byId, counted, element, saveImage, showCommand, showName, showNotices, table, tableRow, whole} from "./dom.js";
import {againstDensity, againstKey, distribution, heatMap} from "./study_charts.js";
import {MEASURES, Sweep, hasFigures, isPartial} from "./sweep.js";

const MOST_CELL_ROWS = 1000;
const MOST_SERIES = 8;

/** `options` are pairs of a value and its text. */
function menu(title, options, chosen, onChange) {
  const select = element("select", {}, ...options.map(([, text]) => element("option", {}, text)));
  select.selectedIndex = options.findIndex(([value]) => value === chosen);
  select.onchange = () => onChange(options[select.selectedIndex][0]);
  return element("label", {}, `${title} `, select);
}

/** Adds a chart, and returns what draws it. `menus` give `make` its arguments. */
function addChart(title, make, menus = []) {
  const canvas = element("canvas", {role: "img", ariaLabel: title});
  const choices = menus.map(({chosen}) => chosen);
  let chart = null;
  const draw = () => {
    if (chart) chart.destroy();
    chart = new Chart(canvas, make(...choices));
  };
  const controls =
      menus.map(({name, options, chosen}, index) => menu(name, options, chosen, (value) => {
                  choices[index] = value;
                  draw();
                }));
  controls.forEach((control, index) => (control.hidden = menus[index].options.length < 2));
  const save = element(
      "button", {onclick: () => saveImage(canvas, title.replace(/\W+/g, "-").toLowerCase())},
      "Save image");
  const bar = element(
      "div", {className: "bar"}, element("h2", {}, title), ...controls,
      element("span", {className: "tools"}, save));
  byId("charts").append(
      element("section", {className: "panel"}, bar, element("div", {className: "canvas"}, canvas)));
  return draw;
}

function addCharts(sweep) {
  const size = (key) => sweep.values[key].length;
  const varied = sweep.keys.map((_, key) => key).filter((key) => size(key) > 1);
  const named = (keys) => keys.map((key) => [key, sweep.keys[key]]);
  const seriesMenu = (keys, most) => ({
    name: "split by",
    options: [[undefined, "nothing"], ...named(keys.filter((key) => size(key) <= 2 * MOST_SERIES))],
    chosen: keys.find((key) => size(key) <= most),
  });
  const draws = varied.map(
      (key) => addChart(
          `${sweep.measure.title} against ${sweep.keys[key]}`, (by) => againstKey(sweep, key, by),
          [seriesMenu(varied.filter((other) => other !== key), 3)]));
  if (varied.length > 1) {
    const pairs = varied.flatMap(
        (a) => varied.filter((b) => size(b) < size(a) || (size(b) === size(a) && b > a))
                   .map((b) => [a, b]));
    const options = pairs.map((pair) => [pair, pair.map((key) => sweep.keys[key]).join(" and ")]);
    draws.push(addChart(
        "Heat map", (pair) => heatMap(sweep, ...pair), [{name: "of", options, chosen: pairs[0]}]));
  }
  if (new Set(sweep.cells.map((cell) => cell.density)).size > 1) {
    const axes = {
      name: "axes",
      options: [[false, "linear"], [true, "log"]],
      chosen: sweep.cells.some((cell) => cell.mean > 20 * sweep.cells[0].mean)
    };
    draws.push(addChart(
        `${sweep.measure.title} against density`, (by, log) => againstDensity(sweep, by, log),
        [seriesMenu(varied, MOST_SERIES), axes]));
  }
  draws.push(addChart("Distribution in the chosen cell", () => distribution(sweep)));
  return draws;
}

function showCells(sweep) {
  const {measure} = sweep;
  const others = [...new Set(sweep.cells.flatMap((cell) => Object.keys(cell.outcomes)))].filter(
      (outcome) => !sweep.isTime || outcome !== "consensus");
  const tenths = {minimumFractionDigits: 1, maximumFractionDigits: 1};
  const text = (number) => {
    if (number === undefined) return "–";
    return sweep.isTime ? number.toLocaleString("en", tenths) : brief(number, 4);
  };
  const ofLatency = ["count", "median", "p90", "p99", "max"].map(
      (name) =>
          [name === "count" ? name : `${name}, s`,
           (cell) => (name === "count" && cell.figures ? whole : text)(
               cell.figures && cell.figures[name])]);
  const figures = measure && measure.latency ?
      ofLatency :
      measure ?
      [
        ["mean", (cell) => text(cell.mean)],
        ["sd", (cell) => text(cell.sd)],
        ["95% interval", (cell) => (cell.ci95 ? cell.ci95.map(text).join(" to ") : "–")],
        ["median", (cell) => text(cell.median)],
        ["95th percentile", (cell) => text(cell.p95)],
      ] :
      [];
  const columns = [
    ...sweep.keys.map((name, key) => [name, (cell) => cell.values[key]]),
    ["runs", (cell) => whole(cell.runs)],
    ...(measure ? [[measure.counted, (cell) => whole(cell.count)]] : []),
    ...others.map((outcome) => [outcome, (cell) => whole(cell.outcomes[outcome] || 0)]),
    ...figures,
  ];
  const rows = sweep.cells.slice(0, MOST_CELL_ROWS).map((cell) => {
    const className = cell === sweep.cellWith({}) ? "chosen" : "";
    const onclick = () => sweep.choose(cell.values);
    return tableRow({className, onclick}, columns.map(([, entry]) => entry(cell)));
  });
  const titles = columns.map(([title]) => title);
  byId("cells").replaceChildren(table(titles, rows));
  byId("table-note").textContent =
      rows.length < sweep.cells.length ? `the first ${whole(rows.length)}` : "";
}

function showChoices(sweep) {
  byId("choices").hidden = sweep.keys.length === 0;
  const menus = sweep.keys.map(
      (name, key) => menu(
          name, sweep.values[key].map((value) => [value, value]), sweep.chosen[key],
          (value) => sweep.choose(sweep.valuesWith({[key]: value}))));
  const hint = element(
      "span", {className: "quiet"},
      "Charts against a key hold the others at these values. Click a point or a row to choose.");
  byId("choices").replaceChildren(element("h2", {}, "Chosen cell"), ...menus, hint);
  return () => menus.forEach(
             (label, key) =>
                 (label.lastChild.selectedIndex = sweep.values[key].indexOf(sweep.chosen[key])));
}

/** Says which runs the figures leave out. */
function missingRuns({cells, measure, isTime}) {
  const missing = cells.reduce((sum, cell) => sum + cell.runs - cell.count, 0);
  if (!measure || missing === 0) return [];
  const why = isTime ? "did not reach consensus, and no time here includes them. " +
          "If they hit step_limit, raise max_steps." :
                       `gave no value of ${measure.title}, and no figure here includes them.`;
  const marks = cells.some((cell) => hasFigures(cell) && isPartial(cell)) ?
      " A hollow point or a * marks a mean that leaves some out." :
      "";
  return [`${counted(missing, "run")} ${why}${marks}`];
}

function showMeasure(measure, chosen) {
  const sweep = new Sweep(measure);
  const options = MEASURES.map((one) => [one, one.axis]);
  byId("measure").replaceChildren(
      menu("Measure", options, measure, (other) => showMeasure(other, sweep.chosen)));
  byId("measure").hidden = MEASURES.length < 2;
  showNotices([...DATA.warnings, ...missingRuns(sweep)]);
  Object.values(Chart.instances).forEach((chart) => chart.destroy());
  byId("charts").replaceChildren();
  const draws = [
    showChoices(sweep), ...(sweep.cells.some(hasFigures) ? addCharts(sweep) : []),
    () => showCells(sweep)
  ];
  sweep.onChoice = () => draws.forEach((draw) => draw());
  sweep.choose(chosen);
}

function showStudy() {
  const runs = DATA.cells.reduce((sum, cell) => sum + cell.runs, 0);
  showName(DATA.name);
  showCommand(DATA.command);
  byId("facts").textContent = `${counted(runs, "run")} in ${counted(DATA.cells.length, "cell")}`;
  const measured = MEASURES.find((measure) => new Sweep(measure).cells.some(hasFigures));
  showMeasure(measured || MEASURES[0], DATA.cells[0].values);
  document.body.dataset.ready = true;
}

showStudy();
