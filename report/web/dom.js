// What both pages share. Text from users only ever becomes text nodes.

export const DATA = JSON.parse(document.getElementById("data").textContent);

/** A swarm of more agents is drawn with less detail. */
export const CROWD = 300;

export const INK = "#1c2430";
export const BLUE = "#0072b2";
export const VERMILION = "#d55e00";
export const SERIES = [BLUE, VERMILION, "#009e73", "#cc79a7", "#e69f00", "#56b4e9", INK, "#8d97a6"];

// Viridis, whose lightness alone tells its values apart.
const RAMP = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];

/** The colour for a share from 0 to 1. */
export function shade(share) {
  const place = clamp(share || 0, 0, 1) * (RAMP.length - 1);
  const below = Math.min(Math.floor(place), RAMP.length - 2);
  const mix = (low, i) => Math.round(low + (RAMP[below + 1][i] - low) * (place - below));
  return `rgb(${RAMP[below].map(mix).join(",")})`;
}

/** What can be read on that shade. */
export function inkOn(share) {
  return share > 0.6 ? INK : "white";
}

export function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

export function byId(id) {
  return document.getElementById(id);
}

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function svgElement(tag, attributes = {}, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  made.append(...children);
  return made;
}

export function table(titles, rows) {
  const head = element("tr", {}, ...titles.map((title) => element("th", {}, title)));
  return element("table", {}, element("thead", {}, head), element("tbody", {}, ...rows));
}

export function tableRow(properties, entries) {
  return element("tr", properties, ...entries.map((entry) => element("td", {}, entry)));
}

const GROUPED = new Intl.NumberFormat("en");

export function whole(number) {
  return GROUPED.format(Math.round(number));
}

export function counted(count, noun) {
  return `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function brief(number, digits = 6) {
  return String(Number(number.toPrecision(digits)));
}

export function shorten(text, most = 28) {
  return text.length > most ? `${text.slice(0, most - 1)}…` : text;
}

export function showName(name) {
  byId("name").textContent = name;
  document.title = `${name} · Covey`;
}

export function showCommand(command) {
  byId("repeat").hidden = !command;
  byId("command").textContent = command;
  byId("copy").onclick = () => {
    getSelection().selectAllChildren(byId("command"));
    document.execCommand("copy");  // The newer way needs a permission that files lack.
  };
}

export function showNotices(texts) {
  const notices = texts.map((text) => element("p", {className: "notice"}, text));
  byId("notices").replaceChildren(...notices);
}

/** Downloads a canvas as a PNG file, on white. */
export function saveImage(canvas, name) {
  const copy = element("canvas", {width: canvas.width, height: canvas.height});
  const pen = copy.getContext("2d");
  pen.fillStyle = "white";
  pen.fillRect(0, 0, copy.width, copy.height);
  pen.drawImage(canvas, 0, 0);
  element("a", {href: copy.toDataURL(), download: `${name}.png`}).click();
}
