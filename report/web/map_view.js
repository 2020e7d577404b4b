import {brief, byId, clamp, element, saveImage, shade, shorten} from "./dom.js";
import {LabelRoom} from "./label_room.js";
import {drawAgents, drawFeatures, drawFloor, drawLinks, drawPath, drawRegion} from "./map_picture.js";
import {drawNames, floorPlan, spotsOf} from "./map_picture.js";
import {drawHeights, drawNearMiss, drawTrails} from "./motion_picture.js";
import {coveringRadios, drawAccessPoints, drawAssociations} from "./networks.js";
import {coverageOf, drawCoverage} from "./radio_picture.js";

const MOST_KEYS = 8;

/** The map's canvas: zooming, dragging and picking. */
export class MapView {
  constructor(replay, open) {
    this.replay = replay;
    this.canvas = byId("map");
    this.plan = floorPlan(replay.setup, open);
    this.open = open;
    this.coverage = new Map();
    this.zoom = 1;
    this.centre = [replay.setup.width / 2, replay.setup.height / 2];
    this.drag = null;
    this.marked = null;
    this.onAgent = (agent) => replay.select(agent);
    this.onRegion = null;  // While it is set, dragging draws a region.
    replay.on("choice", () => this.showColours());
    replay.on("picture", () => this.draw());
    // Asking for the size at each picture would force a layout.
    const measure = () => {
      this.size = [this.canvas.clientWidth, this.canvas.clientHeight];
      replay.tell("picture");
    };
    measure();
    new ResizeObserver(measure).observe(this.canvas);
    this.listen();
  }

  showColours() {
    const {quantity, setup} = this.replay;
    const swatch = (colour, className = "swatch state") =>
        element("i", {className, style: `background: ${colour}`});
    const parts = [quantity.name];
    if (quantity.range) {
      const ramp = swatch(`linear-gradient(90deg,${[0, 0.25, 0.5, 0.75, 1].map(shade)})`, "ramp");
      parts.push(` ${brief(quantity.range[0], 3)}`, ramp, brief(quantity.range[1], 3));
    }
    (quantity.categories || []).slice(0, MOST_KEYS).forEach((label, place) => {
      parts.push(swatch(quantity.colourOf(place).fill), shorten(label, 16));
    });
    byId("colours").replaceChildren(...parts);
    byId("feature-key").hidden = setup.features.length === 0;
    const radios = [setup.radio, ...setup.networks.map(({radio}) => radio)];
    byId("coverage-key").hidden = !setup.metres || radios.every(({range}) => range === 0);
    byId("strength-key").hidden = !setup.radio.signal;
    byId("idle-key").hidden = setup.networks.length > 0;
    byId("access-point-key").hidden =
        setup.networks.every(({accessPoints}) => accessPoints.length === 0);
  }

  /** Each is worked out once, for as long as it stays in its place. */
  showCoverage(pen) {
    const {setup} = this.replay;
    const known = this.coverage;
    this.coverage = new Map(coveringRadios(this.replay).map(({radio, point}) => {
      const key = JSON.stringify([radio, point]);
      return [key, known.has(key) ? known.get(key) : coverageOf(setup, radio, this.open, point)];
    }));
    this.coverage.forEach((picture) => picture && drawCoverage(pen, picture));
  }

  /** A pixel's length in cells. */
  get pixel() {
    const {width, height} = this.replay.setup;
    const room = (pixels) => Math.max(pixels - 12, 1);
    return Math.max(width / room(this.size[0]), height / room(this.size[1])) / this.zoom;
  }

  /** Where a pointer is, in cells. */
  pointOf(event) {
    const box = this.canvas.getBoundingClientRect();
    const offsets =
        [event.clientX - box.left - box.width / 2, event.clientY - box.top - box.height / 2];
    return offsets.map((offset, k) => this.centre[k] + offset * this.pixel);
  }

  draggedRegion() {
    const sides = [this.replay.setup.width, this.replay.setup.height];
    const corner = (pick) => sides.map(
        (side, k) => clamp(Math.floor(pick(this.drag.from[k], this.drag.to[k])), 0, side - 1));
    return {low: corner(Math.min), high: corner(Math.max)};
  }

  agentAt([x, y]) {
    const gaps = spotsOf(this.replay, this.pixel)
                     .map((spot) => Math.hypot(spot[0] - x, spot[1] - y) - spot[2]);
    const nearest = gaps.reduce((best, gap, agent) => (gap < gaps[best] ? agent : best), 0);
    return gaps[nearest] < 12 * this.pixel ? nearest : null;
  }

  /** Keeps `point` where it is on the screen, as far as the map's edges allow. */
  zoomBy(factor, point = this.centre) {
    const before = this.zoom;
    this.zoom = clamp(before * factor, 1, Math.max(before * this.pixel * 150, 1));
    this.moveTo(point.map((at, k) => at + ((this.centre[k] - at) * before) / this.zoom));
  }

  moveTo(centre) {
    const {width, height} = this.replay.setup;
    const seen = this.size.map((pixels) => (pixels - 12) * this.pixel);
    this.centre = [width, height].map((side, k) => {
      const margin = Math.min(seen[k], side) / 2;
      return clamp(centre[k], margin, side - margin);
    });
    this.replay.tell("picture");
  }

  listen() {
    const {canvas} = this;
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.drag = {from: this.pointOf(event), to: this.pointOf(event), moved: false};
    };
    canvas.onpointermove = (event) => {
      if (!this.drag) return;
      const {from} = this.drag;
      const to = (this.drag.to = this.pointOf(event));
      this.drag.moved =
          this.drag.moved || Math.hypot(to[0] - from[0], to[1] - from[1]) > 5 * this.pixel;
      const pans = this.drag.moved && !this.onRegion;
      this.moveTo(this.centre.map((at, k) => (pans ? at + from[k] - to[k] : at)));
    };
    canvas.onpointerup = () => {
      if (this.drag && this.onRegion)
        this.onRegion(this.draggedRegion());
      else if (this.drag && !this.drag.moved && this.replay.snapshot)
        this.onAgent(this.agentAt(this.drag.to));
      canvas.onpointercancel();
    };
    canvas.onpointercancel = () => {
      this.drag = null;
      this.replay.tell("picture");
    };
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoomBy(event.deltaY < 0 ? 1.25 : 0.8, this.pointOf(event));
    }, {passive: false});
    byId("zoom-in").onclick = () => this.zoomBy(1.6);
    byId("zoom-out").onclick = () => this.zoomBy(1 / 1.6);
    byId("save-map").onclick = () => saveImage(canvas, "map");
  }

  draw() {
    if (this.size[0] === 0) return;  // The conversation is shown.
    const {canvas, replay, pixel} = this;
    const density = window.devicePixelRatio;
    const [width, height] = this.size.map((side) => Math.round(side * density));
    if (width !== canvas.width || height !== canvas.height) Object.assign(canvas, {width, height});
    canvas.classList.toggle("grabs", this.zoom > 1 || this.onRegion !== null);
    const pen = canvas.getContext("2d");
    pen.resetTransform();
    pen.clearRect(0, 0, width, height);
    pen.translate(width / 2, height / 2);
    pen.scale(density / pixel, density / pixel);
    pen.translate(-this.centre[0], -this.centre[1]);
    pen.lineJoin = "round";
    drawFloor(pen, pixel, replay.setup, this.plan);
    this.showCoverage(pen);
    drawFeatures(pen, pixel, replay);
    for (const fault of replay.details.faults) {
      if (fault.region && replay.isActive(fault)) drawRegion(pen, pixel, fault.region, fault.kind);
    }
    if (this.drag && this.onRegion) drawRegion(pen, pixel, this.draggedRegion(), "jam");
    if (replay.selected !== null) drawPath(pen, pixel, replay);
    const spots = spotsOf(replay, pixel);
    drawTrails(pen, pixel, replay, spots);
    drawLinks(pen, pixel, replay, spots);
    drawAssociations(pen, pixel, replay, spots);
    drawAccessPoints(pen, pixel, replay);
    const marked = [replay.selected, this.marked].filter((agent) => agent !== null);
    drawAgents(pen, pixel, replay, spots, marked);
    const room = new LabelRoom(
        spots.map(([x, y, radius]) => [x - radius, y - radius, x + radius, y + radius]));
    drawNearMiss(pen, pixel, replay, room);
    drawHeights(pen, pixel, replay, spots, room);
    drawNames(pen, pixel, replay, spots, room);
  }
}
