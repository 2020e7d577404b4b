// What the agent panel adds for quadrotors.
import {element} from "./dom.js";

const SIGHTS = {
  none: "–",
  empty: "nothing",
  detected: "the box",
  false_positive: "false positive",
  missed: "missed it",
  occluded: "occluded",
};

export const FLIGHT_TITLES = ["height", "camera"];

export function flightEntries(flight) {
  return [`${flight.position[2].toFixed(2)} m`, SIGHTS[flight.sight]];
}

export function collisionTexts(flight) {
  return flight.collisions.map((other) => (other > 0 ? `agent ${other}` : "floor, wall or box"));
}

/** The camera's frame, with a mark on what the classifier found. */
export function cameraFigure(flight, camera) {
  if (!flight.thumbnail) return element("p", {className: "quiet"}, "No frame at this step.");
  const src = `data:image/jpeg;base64,${flight.thumbnail}`;
  const picture = element("img", {src, alt: "What the camera saw", decoding: "sync"});
  picture.style.aspectRatio = `${camera[0]} / ${camera[1]}`;
  const mark = element("i", {hidden: flight.pixels === 0}, "+");
  mark.style.left = `${(100 * flight.centre[0]) / camera[0]}%`;
  mark.style.top = `${(100 * flight.centre[1]) / camera[1]}%`;
  return element("figure", {id: "camera"}, picture, mark);
}
