import {INK} from "./dom.js";

Chart.defaults.animation = false;
Chart.defaults.maintainAspectRatio = false;
Chart.defaults.color = INK;
Chart.defaults.borderColor = "#e6eaf0";
Chart.defaults.font.family = "system-ui, sans-serif";
Chart.defaults.devicePixelRatio = Math.max(window.devicePixelRatio, 2);  // For saved images.
Object.assign(Chart.defaults.plugins.legend.labels, {boxWidth: 14, boxHeight: 0, padding: 8});

export function axis(title, more = {}) {
  return {type: "linear", title: {display: true, text: title, padding: 0}, ...more};
}
