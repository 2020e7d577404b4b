import {axis} from "./charts.js";
import {INK, SERIES, VERMILION, byId, saveImage, whole} from "./dom.js";

const MOST_LINES = 100;
const MOST_POINTS = 20000;

/** Each agent's state against time, with a cursor at the shown step. */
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
        scales: {
          x: axis("step", {min: 0, ticks: {precision: 0, maxRotation: 0, includeBounds: false}}),
          y: axis("state")
        },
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

  /** A live run brings update faster than a chart should be drawn. */
  refresh() {
    const choice = `${this.replay.selected} ${this.replay.feature}`;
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
    return points.filter((point, i) => Math.abs(point.y) < 1e300 && !level(i));
  }

  draw() {
    clearTimeout(this.timer);
    this.timer = null;
    const {replay, chart} = this;
    const {agents} = replay.setup;
    const lines = Math.min(agents, MOST_LINES);
    const skip = Math.ceil((replay.snapshots.length * lines) / MOST_POINTS);
    const snapshots = replay.snapshots.filter(
        (snapshot, i) => i % skip === 0 || i === replay.snapshots.length - 1);
    const named = agents <= SERIES.length;
    const datasets = Array.from({length: lines}, (_, k) => {
      const agent = Math.floor((k * agents) / lines);
      const colour = named ? SERIES[agent] + (replay.selected === null ? "" : "40") : "#0072b250";
      const data = this.line(snapshots, (snapshot) => replay.state(agent, snapshot));
      return {
        label: named && replay.selected === null ? `${agent + 1}` : "",
        data,
        borderColor: colour,
        borderWidth: named ? 1.5 : 1
      };
    });
    const fold = (combine, divisor = 1) => this.line(snapshots, (snapshot) => {
      let result = replay.state(0, snapshot);
      for (let agent = 1; agent < agents; agent++)
        result = combine(result, replay.state(agent, snapshot));
      return result / divisor;
    });
    if (!named) {
      datasets.unshift({
        label: "mean",
        data: fold((a, b) => a + b, agents),
        borderColor: VERMILION,
        borderWidth: 2
      });
    }
    if (agents > lines) {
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
          this.line(replay.snapshots, (snapshot) => replay.state(replay.selected, snapshot));
      datasets.unshift(
          {label: `${replay.selected + 1}`, data, borderColor: "#e69f00", borderWidth: 2.5});
    }
    const end = Math.max(replay.lastStep, 1);
    const truth = [0, end].map((x) => ({x, y: replay.truth}));
    datasets.push(
        {label: "truth", data: truth, borderColor: INK, borderWidth: 1, borderDash: [4, 3]});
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
