// Draws what the radio does on the map: one agent's coverage, and the links' strength. Lengths are
// in cells, as in map_picture.js.
import {BLUE, clamp, element} from "./dom.js";

const RAYS = 720;
const COVERAGE_PIXELS = 240;
const STRONG_DB = 30;  // Above the sensitivity.

/** From 0 at the sensitivity to 1 for a strong signal. */
export function strengthOf({sensitivity}, dbm) {
  return clamp((dbm - sensitivity) / STRONG_DB, 0, 1);
}

/** For each direction and each of `samples` distances, the walls on the way there. */
function wallsAround({width, height}, open, [x, y], reach, samples) {
  const walls = new Uint16Array(RAYS * samples);
  for (let ray = 0; ray < RAYS; ray++) {
    const angle = 2 * Math.PI * ray / RAYS;
    const [dx, dy] = [Math.cos(angle) * reach / samples, Math.sin(angle) * reach / samples];
    for (let k = 0, count = 0, inWall = false; k < samples; k++) {
      const [column, row] = [Math.floor(x + dx * k), Math.floor(y + dy * k)];
      const onGrid = column >= 0 && row >= 0 && column < width && row < height;
      const closed = onGrid && !open[row * width + column];
      count += closed && !inWall ? 1 : 0;
      inWall = closed;
      walls[ray * samples + k] = count;
    }
  }
  return walls;
}

/** The mean power round a point, without shadowing, as an image of the box that it reaches. */
export function coverageOf(setup, {range, lineOfSight, signal}, open, [x, y]) {
  const [left, top] = [Math.max(x - range, 0), Math.max(y - range, 0)];
  const [across, down] =
      [Math.min(x + range, setup.width) - left, Math.min(y + range, setup.height) - top];
  if (across <= 0 || down <= 0) return null;
  const reach = Math.min(range, Math.hypot(Math.abs(x) + setup.width, Math.abs(y) + setup.height));
  const samples = clamp(Math.ceil(3 * reach), COVERAGE_PIXELS, 2000);
  const walls = wallsAround(setup, open, [x, y], reach, samples);
  const image = new ImageData(COVERAGE_PIXELS, COVERAGE_PIXELS);
  for (let i = 0; i < COVERAGE_PIXELS ** 2; i++) {
    const dx = left + (i % COVERAGE_PIXELS + 0.5) * across / COVERAGE_PIXELS - x;
    const dy = top + (Math.floor(i / COVERAGE_PIXELS) + 0.5) * down / COVERAGE_PIXELS - y;
    const distance = Math.hypot(dx, dy);
    const ray = Math.round((Math.atan2(dy, dx) / (2 * Math.PI) + 1) * RAYS) % RAYS;
    const crossed = walls[ray * samples + Math.floor(distance / reach * samples)];
    if (distance >= reach || (lineOfSight && crossed > 0)) continue;
    let strength = 0.3;
    if (signal) {
      const metres = Math.max(distance * setup.metres.cellSize, 1);
      const dbm =
          signal.atOneMetre - 10 * signal.exponent * Math.log10(metres) - signal.wall * crossed;
      if (dbm < signal.sensitivity) continue;
      strength = strengthOf(signal, dbm);
    }
    image.data.set([0, 158, 115, 30 + 130 * strength], 4 * i);
  }
  const canvas = element("canvas", {width: COVERAGE_PIXELS, height: COVERAGE_PIXELS});
  canvas.getContext("2d").putImageData(image, 0, 0);
  return {canvas, box: [left, top, across, down]};
}

export function drawCoverage(pen, {canvas, box}) {
  pen.imageSmoothingEnabled = true;
  pen.drawImage(canvas, ...box);
}

/**
 * The looks of delivered messages, each with the links that it is for. Stronger ones are bolder.
 */
export function strengthClasses({signal}, {powers}) {
  if (!signal) return [{colour: BLUE, boldness: 1, has: () => true}];
  return ["55", "99", "cc", "ff"].map(
      (opacity, rank) => ({
        colour: BLUE + opacity,
        boldness: 0.5 + 0.5 * rank,
        has: (link) => Math.min(Math.floor(4 * strengthOf(signal, powers[link])), 3) === rank,
      }));
}
