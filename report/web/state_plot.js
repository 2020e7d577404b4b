import {axis} from "./charts.js";
import {INK, SERIES, VERMILION, brief, byId, saveImage, shorten, whole} from "./dom.js";
import {agentLabel} from "./names.js";

const MOST_LINES = 100;
const MOST_POINTS = 20000;

/** A value that lasts one step has no line, so it gets a dot. */
function loneRadius({dataset, dataIndex}) {
  const has = (index) => dataset.data[index] !== undefined && !Number.isNaN(dataset.data[index].y);
  return has(dataIndex - 1) || has(dataIndex + 1) ? 0 : 2.5;
}

function varTicks({categories, limits}) {
  if (limits) return limits;
  if (!categories) return {grace: "5%", ticks: {callback: (value) => brief(value)}};
  const afterBuildTicks = (scale) => (scale.ticks = categories.map((_, value) => ({value})));
  const ticks = {callback: (place) => shorten(categories[place], 14)};
  return {min: -0.5, max: categories.length - 0.5, afterBuildTicks, ticks};
}

/** It counts in steps, which a run with robots shows as seconds. */
function timeAxis({hasRobots, stepSeconds}) {
  const ticks = {precision: 0, maxRotation: 0, includeBounds: false};
  if (hasRobots) ticks.callback = (step) => brief(step * stepSeconds);
  return axis(hasRobots ? "seconds" : "step", {min: 0, ticks});
}

/** Each agent's state or var against time, with a cursor at the shown step. */
export class StatePlot {
  constructor(replay, seek) {
    this.replay = replay;
    this.timer = null;
    this.shown = null;
    this.chart = new Chart(byId("plot"), {
      type: "line",
      options: {
        parsing: false,
        normalized: true,
        elements: {point: {radius: 0}, line: {borderJoinStyle: "bevel"}},
        scales: {x: timeAxis(replay.setup), y: axis("state")},
        plugins:
            {tooltip: false, legend: {position: "right", labels: {filter: (item) => item.text}}},
        events: [],
        datasets: {line: {clip: 4}},
      },
      plugins: [{id: "cursor", afterRender: () => this.moveCursor()}],
    });
    byId("plot").onpointerdown = byId("plot").onpointermove = (event) => {
      if (event.buttons === 1) seek(this.chart.scales.x.getValueForPixel(event.offsetX));
    };
    byId("save-plot").onclick = () => saveImage(byId("plot"), "states");
    replay.on("choice", () => this.refresh());
    replay.on("snapshot", () => this.moveCursor());
  }

  /** A live run brings updates faster than a chart should be drawn. */
  refresh() {
    const choice = `${this.replay.selected} ${this.replay.chosen}`;
    if (choice !== this.shown)
      this.draw();
    else
      this.timer = this.timer || setTimeout(() => this.draw(), 400);
    this.shown = choice;
  }

  /** Leaves out the points in the middle of a level stretch. */
  line(snapshots, valueIn) {
    const points = snapshots.map((snapshot) => ({x: snapshot.step, y: valueIn(snapshot)}));
    const level = (i) => points[i - 1] && points[i + 1] && points[i - 1].y === points[i].y &&
        points[i + 1].y === points[i].y;
    return points
        .map(({x, y}) => ({x, y: Math.abs(y) < 1e300 ? y : NaN}))  // NaN leaves a gap.
        .filter((_, i) => !level(i));
  }

  draw() {
    clearTimeout(this.timer);
    this.timer = null;
    const {replay, chart} = this;
    const {quantity, setup: {agents}} = replay;
    if (replay.chosen === undefined) return;
    const lines = Math.min(agents, MOST_LINES);
    const skip = Math.ceil((replay.snapshots.length * lines) / MOST_POINTS);
    const snapshots = replay.snapshots.filter(
        (snapshot, i) => i % skip === 0 || i === replay.snapshots.length - 1);
    const named = agents <= SERIES.length;
    const datasets = Array.from({length: lines}, (_, k) => {
      const agent = Math.floor((k * agents) / lines);
      const colour = named ? SERIES[agent] + (replay.selected === null ? "" : "40") : "#0072b250";
      const aside = quantity.categories ? 0.3 * (k / lines - 0.5) : 0;  // Or they would overlap.
      const data = this.line(snapshots, (snapshot) => replay.value(agent, snapshot) + aside);
      return {
        label: named && replay.selected === null ? agentLabel(replay.setup, agent + 1) : "",
        data,
        borderColor: colour,
        borderWidth: named ? 1.5 : 1
      };
    });
    const everyone = [...Array(agents).keys()];
    const fold = (combine, averaged) => this.line(snapshots, (snapshot) => {
      const values = everyone.map((agent) => replay.value(agent, snapshot))
                         .filter((value) => !Number.isNaN(value));
      if (values.length === 0) return NaN;
      return values.reduce((a, b) => combine(a, b)) / (averaged ? values.length : 1);
    });
    if (!named && !quantity.categories) {
      datasets.unshift({
        label: "mean",
        data: fold((a, b) => a + b, true),
        borderColor: VERMILION,
        borderWidth: 2
      });
    }
    if (agents > lines && !quantity.categories) {
      for (const pick of [Math.min, Math.max]) {
        const data = fold(pick);
        datasets.push({
          label: pick === Math.max ? "range" : "",
          data,
          borderColor: "#8d97a6",
          borderWidth: 1,
          backgroundColor: "#8d97a622",
          fill: pick === Math.max ? "-1" : false
        });
      }
    }
    if (replay.selected !== null) {
      const data =
          this.line(replay.snapshots, (snapshot) => replay.value(replay.selected, snapshot));
      datasets.unshift({
        label: agentLabel(replay.setup, replay.selected + 1),
        data,
        borderColor: "#e69f00",
        borderWidth: 2.5
      });
    }
    const end = Math.max(replay.lastStep, 1);
    if ("truth" in quantity) {
      const data = [0, end].map((x) => ({x, y: quantity.truth}));
      datasets.push({label: "truth", data, borderColor: INK, borderWidth: 1, borderDash: [4, 3]});
    }
    const isState = "truth" in quantity;
    byId("plot-title").textContent = `${isState ? "State" : quantity.name} against time`;
    chart.options.elements.point.radius = isState || !named ? 0 : loneRadius;
    chart.options.elements.line.stepped = isState ? false : "before";
    chart.options.scales.y = axis(quantity.name, isState ? {} : varTicks(quantity));
    chart.data.datasets = datasets;
    chart.options.scales.x.max = end;
    chart.update();
    const parts =
        [agents > lines && `${lines} of ${whole(agents)} agents`, skip > 1 && `1 in ${skip} steps`];
    byId("plot-note").textContent = parts.filter(Boolean).join(", ");
  }

  moveCursor() {
    if (!this.chart || !this.replay.snapshot) return;
    const {top, bottom, right} = this.chart.chartArea;
    const left = Math.min(this.chart.scales.x.getPixelForValue(this.replay.snapshot.step), right);
    Object.assign(
        byId("plot-cursor").style,
        {transform: `translateX(${left}px)`, top: `${top}px`, height: `${bottom - top}px`});
  }
}
