// Each function gives the Chart.js settings of one of a sweep's charts.
import {axis} from "./charts.js";
import {BLUE, DATA, INK, SERIES, VERMILION, brief, counted, inkOn, shade, shorten, whole} from "./dom.js";
import {hasFigures, isPartial, numberOf} from "./sweep.js";

const MARKS = ["circle", "rect", "rectRot"];

function coverage({measure}, cell) {
  return `${whole(cell.count)} of ${counted(cell.runs, "run")} ${measure.counted}`;
}

function meanOf({measure}) {
  return measure.latency ? measure.axis : `mean ${measure.axis}`;
}

function describe(sweep, cell) {
  const spread = cell.sd === undefined ? "" : ` ± ${brief(cell.sd, 4)}`;
  const values = sweep.keys.map((name, key) => `${name} = ${cell.values[key]}`);
  return [
    ...values,
    hasFigures(cell) ? `${brief(cell.mean, 4)}${spread}${sweep.measure.unit}` : "no figures",
    coverage(sweep, cell)
  ];
}

/** For points that have a `cell`, which a click chooses. */
function settings(sweep, title, scales, datasets, plugins = []) {
  const cellOf = ({datasetIndex, index}) => datasets[datasetIndex].data[index].cell;
  return {
    type: "scatter",
    data: {datasets},
    plugins,
    options: {
      scales,
      onClick: (event, hits) => hits.map(cellOf).filter(Boolean).slice(0, 1).forEach(
          (cell) => setTimeout(() => sweep.choose(cell.values))),
      plugins: {
        subtitle: {display: Boolean(title), text: title, padding: 4},
        legend: {display: datasets.length > 1, labels: {usePointStyle: true, boxHeight: 7}},
        tooltip: {
          displayColors: false,
          filter: (item) => item.raw.cell,
          callbacks: {label: (item) => describe(sweep, item.raw.cell)}
        },
      },
    },
  };
}

/** An axis on which value number `i` of a key stands at `i`. */
function listAxis(sweep, key) {
  const values = sweep.values[key];
  const afterBuildTicks = (scale) => (scale.ticks = values.map((_, value) => ({value})));
  const ticks = {callback: (index) => shorten(values[index])};
  return axis(
      sweep.keys[key],
      {min: -0.5, max: values.length - 0.5, afterBuildTicks, ticks, grid: {display: false}});
}

const errorBars = {
  id: "errorBars",
  beforeDatasetsDraw(chart) {
    const {ctx: pen, scales, chartArea} = chart;
    chart.data.datasets.forEach(({data, borderColor}, index) => {
      pen.save();
      pen.beginPath();
      for (const {x, cell} of chart.isDatasetVisible(index) ?
               data.filter((point) => point.cell.sd) :
               []) {
        const at = scales.x.getPixelForValue(x);
        const ends = [-cell.sd, cell.sd].map(
            (off) => Math.min(scales.y.getPixelForValue(cell.mean + off), chartArea.bottom));
        pen.rect(at, ends[0], 0, ends[1] - ends[0]);
        ends.forEach((end) => pen.rect(at - 4, end, 8, 0));
      }
      Object.assign(pen, {strokeStyle: `${borderColor}90`, lineWidth: 1.5}).stroke();
      pen.restore();
    });
  },
};

/** A hollow mark stands for a mean that leaves runs out. */
function series(label, index, data) {
  const colour = SERIES[index % SERIES.length];
  const pointBackgroundColor = data.map(({cell}) => (isPartial(cell) ? "white" : colour));
  return {
    label,
    data,
    borderColor: colour,
    borderWidth: 2,
    pointBackgroundColor,
    pointRadius: 4,
    clip: 8,
    pointStyle: MARKS[index % MARKS.length]
  };
}

/**
 * Mean and spread against one key, with a line for each value of the key `by`, if that is given.
 */
export function againstKey(sweep, key, by) {
  const numeric = sweep.isNumeric(key);
  const groups = by === undefined ? [{}] : sweep.values[by].map((value) => ({[by]: value}));
  const datasets = groups.map((group, index) => {
    const aside = (index - (groups.length - 1) / 2) * 0.06;
    const data = sweep.values[key]
                     .map((value, place) => ({
                            x: numeric ? numberOf(value) : place + aside,
                            cell: sweep.cellWith({...group, [key]: value})
                          }))
                     .filter(({cell}) => hasFigures(cell))
                     .map(({x, cell}) => ({x, y: cell.mean, cell}));
    return {
      ...series(by === undefined ? "" : `${sweep.keys[by]} = ${shorten(group[by])}`, index, data),
      showLine: numeric
    };
  });
  const cells = datasets.flatMap(({data}) => data).map(({cell}) => cell);
  const suggestedMax = Math.max(...cells.map(({mean, sd}) => mean + (sd || 0)), 0);
  const suggestedMin = Math.min(...cells.map(({mean, sd}) => mean - (sd || 0)), 0);
  const neverNegative = sweep.isTime || cells.every(({histogram}) => histogram.start >= 0);
  const afterBuildTicks = (scale) => {
    if (sweep.values[key].length <= 20)
      scale.ticks = sweep.values[key].map((text) => ({value: numberOf(text)}));
  };
  const scales = {
    x: numeric ? axis(sweep.titleOf(key), {offset: true, bounds: "data", afterBuildTicks}) :
                 listAxis(sweep, key),
    y: axis(
        `${sweep.measure.axis}, ${sweep.measure.latency ? "over all runs" : "mean ± sd"}`,
        {...(neverNegative ? {min: 0} : {suggestedMin}), suggestedMax}),
  };
  return settings(sweep, sweep.held(key, by), scales, datasets, [errorBars]);
}

function drawColourBar({ctx: pen, chartArea: {top, bottom, right}}, low, high, title) {
  const ramp = pen.createLinearGradient(0, bottom, 0, top);
  [0, 0.25, 0.5, 0.75, 1].forEach((share) => ramp.addColorStop(share, shade(share)));
  pen.fillStyle = ramp;
  pen.fillRect(right + 10, top, 12, bottom - top);
  Object.assign(pen, {fillStyle: INK, textAlign: "left"});
  pen.fillText(brief(high, 4), right + 26, top + 6);
  pen.fillText(brief(low, 4), right + 26, bottom - 6);
  pen.translate(right + 36, (top + bottom) / 2);
  pen.rotate(Math.PI / 2);
  pen.textAlign = "center";
  pen.fillText(title, 0, 0);
}

export function heatMap(sweep, across, up) {
  const data =
      sweep.values[across]
          .flatMap(
              (first, x) => sweep.values[up].map(
                  (second, y) => ({x, y, cell: sweep.cellWith({[across]: first, [up]: second})})))
          .filter(({cell}) => cell);
  const means = data.filter(({cell}) => hasFigures(cell)).map(({cell}) => cell.mean);
  const [low, high] = [Math.min(...means), Math.max(...means)];
  const tiles = {
    id: "tiles",
    beforeDatasetsDraw(chart) {
      const {ctx: pen, scales, chartArea} = chart;
      const [width, height] = [
        chartArea.width / sweep.values[across].length, chartArea.height / sweep.values[up].length
      ];
      pen.save();
      Object.assign(pen, {
        font: "11px system-ui, sans-serif",
        textAlign: "center",
        textBaseline: "middle",
        strokeStyle: VERMILION,
        lineWidth: 3
      });
      for (const {x, y, cell} of data) {
        const [left, top] =
            [scales.x.getPixelForValue(x - 0.5), scales.y.getPixelForValue(y + 0.5)];
        const share = hasFigures(cell) ? (cell.mean - low) / (high - low || 1) : 1;
        pen.fillStyle = hasFigures(cell) ? shade(share) : "#e6eaf0";
        pen.fillRect(left, top, Math.max(width - 1, 1), Math.max(height - 1, 1));
        if (cell === sweep.cellWith({}))
          pen.strokeRect(left + 1.5, top + 1.5, width - 4, height - 4);
        const text = hasFigures(cell) ?
            (Math.abs(cell.mean) < 100 ? brief(cell.mean, 3) : Math.round(cell.mean)) +
                (isPartial(cell) ? "*" : "") :
            "none";
        pen.fillStyle = inkOn(share);
        if (height > 13 && pen.measureText(text).width < width - 2)
          pen.fillText(text, left + width / 2, top + height / 2);
      }
      if (means.length > 0) drawColourBar(chart, low, high, meanOf(sweep));
      pen.restore();
    },
  };
  const scales = {x: listAxis(sweep, across), y: listAxis(sweep, up)};
  const chart = settings(
      sweep, sweep.held(across, up), scales, [{data, pointRadius: 0, pointHoverRadius: 0}],
      [tiles]);
  Object.assign(
      chart.options,
      {layout: {padding: {right: 66}}, interaction: {mode: "nearest", intersect: false}});
  return chart;
}

/** Every cell, in a series for each value of the key `by`, if that is given. */
export function againstDensity(sweep, by, logarithmic) {
  const cells = sweep.cells.filter(hasFigures);
  const datasets =
      (by === undefined ? [null] : sweep.values[by])
          .map(
              (value, index) => series(
                  value === null ? "cells" : `${sweep.keys[by]} = ${shorten(value)}`, index,
                  cells.filter((cell) => value === null || cell.values[by] === value)
                      .map((cell) => ({x: cell.density, y: cell.mean, cell}))));
  if (DATA.fit && sweep.isTime) {
    const densities = cells.map((cell) => cell.density);
    const [low, high] = [Math.min(...densities), Math.max(...densities)];
    const curve = ([a, b, r2], name, formula, borderDash) => {
      const data = Array.from({length: 81}, (_, i) => low * (high / low) ** (i / 80))
                       .map((x) => ({x, y: a * formula(x, b)}));
      return {
        label: `${brief(a, 3)} ${name(b)}, R² ${r2.toFixed(2)}`,
        data,
        showLine: true,
        pointRadius: 0,
        pointStyle: "line",
        borderColor: INK,
        borderWidth: 1.5,
        borderDash
      };
    };
    datasets.push(
        curve(
            DATA.fit.exponential, (b) => `exp(${brief(-b, 3)} d), solid`,
            (x, b) => Math.exp(-b * x), []),
        curve(DATA.fit.power, (b) => `d^${brief(b, 3)}, dashed`, (x, b) => x ** b, [5, 4]));
  }
  const sparse = {
    callback: (value) =>
        (/^[125]e/.test(value.toExponential(6).replace(/\.0+/, "")) ? brief(value) : null),
    maxRotation: 0
  };
  const kind = logarithmic ? {type: "logarithmic", ticks: sparse} : {beginAtZero: true};
  return settings(
      sweep, "",
      {x: axis("density d, in agents per open cell", kind), y: axis(meanOf(sweep), kind)},
      datasets);
}

export function distribution(sweep) {
  const cell = sweep.cellWith({});
  const {start, width, counts} =
      hasFigures(cell) ? cell.histogram : {start: 0, width: 1, counts: []};
  const left = sweep.isTime ? start - 0.5 : start;  // A whole number stands in its bar's middle.
  const data = counts.map((y, bin) => ({x: left + (bin + 0.5) * width, y}));
  const share = cell ? coverage(sweep, cell) : "no runs";
  const {latency} = sweep.measure;
  const figures = hasFigures(cell) && !latency ?
      `; mean ${brief(cell.mean, 4)}, median ${brief(cell.median)}, 95th percentile ${
          brief(cell.p95, 4)}` :
      "";
  const title = ([{dataIndex}]) => {
    const low = start + dataIndex * width;
    return `${brief(low, 10)} to ${brief(low + width - (sweep.isTime ? 1 : 0), 10)}${
        sweep.measure.unit}`;
  };
  return {
    type: "bar",
    data: {
      datasets: [{
        label: latency ? "count" : "runs",
        data,
        backgroundColor: BLUE,
        barPercentage: 0.95,
        categoryPercentage: 1
      }]
    },
    options: {
      scales: {
        x: axis(latency ? `${latency}, s` : sweep.measure.axis, {
          offset: false,
          min: left,
          max: left + counts.length * width,
          grid: {offset: false},
          ticks: {
            ...(sweep.isTime ? {precision: 0} : {callback: (value) => brief(value)}),
            maxRotation: 0,
            includeBounds: false
          }
        }),
        y: axis(latency ? "count" : "runs", {ticks: {precision: 0}})
      },
      plugins: {
        legend: false,
        subtitle:
            {display: true, text: [sweep.held(), share + figures].filter(Boolean), padding: 4},
        tooltip: {callbacks: {title}}
      },
    },
  };
}
