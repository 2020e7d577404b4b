// What the page shows of a scenario's `networks`: access points, who is with which, and how fast.
import {INK, VERMILION, brief} from "./dom.js";
import {cross, fill, label, stroke} from "./map_picture.js";

const JOINED = "#00745a";
const ROAMING = "#e69f00";
const MOST_RATES = 24;

function rateText({kilobits}) {
  return `${brief(kilobits / 1000, 3)} Mbit/s`;
}

export function portsOf({ports}, agent) {
  return ports.filter((port) => port.agent === agent);
}

/** For the table of agents. */
export function portText(port) {
  if (port.isRoaming) return `joins AP ${port.accessPoint}`;
  if (!port.hasCarrier) return "no carrier";
  return port.accessPoint === null ? "up" : `AP ${port.accessPoint}, ${rateText(port)}`;
}

/** What has happened to an agent's interfaces from one snapshot to the next. */
export function linkEvents({networks}, before, snapshot, agent) {
  const earlier = portsOf(before, agent);
  return portsOf(snapshot, agent).flatMap((port, place) => {
    const old = earlier[place] || port;
    const joins = port.accessPoint !== null && port.accessPoint !== old.accessPoint;
    return [
      joins && old.accessPoint === null && `joins AP ${port.accessPoint}`,
      joins && old.accessPoint !== null &&
          `roams from AP ${old.accessPoint} to AP ${port.accessPoint}`,
      port.hasCarrier !== old.hasCarrier && (port.hasCarrier ? "carrier" : "no carrier"),
      port.lease !== old.lease && "new address",
    ].filter(Boolean)
        .map((text) => `${networks[port.network].name}: ${text}`);
  });
}

/** The radios whose coverage the map shows, each with its place. */
export function coveringRadios(replay) {
  const {setup, snapshot, selected} = replay;
  const own = (radio) => ({radio, point: replay.point(selected)});
  const ofPort = ({network, agent, accessPoint, hasCarrier}) => {
    const {radio, accessPoints} = setup.networks[network];
    if (!hasCarrier) return [];
    if (agent < 0) return [{radio, point: accessPoints[accessPoint]}];
    return agent === selected && accessPoint === null ? [own(radio)] : [];
  };
  const all = [...(selected === null ? [] : [own(setup.radio)]), ...snapshot.ports.flatMap(ofPort)];
  return all.filter(({radio}) => setup.metres !== null && radio.range > 0);
}

export function drawAssociations(pen, pixel, {setup, snapshot, selected}, spots) {
  const stations =
      snapshot.ports.filter(({agent, accessPoint}) => agent >= 0 && accessPoint !== null);
  for (const port of stations) {
    const [x, y, radius] = spots[port.agent];
    pen.beginPath();
    pen.moveTo(x, y);
    pen.lineTo(...setup.networks[port.network].accessPoints[port.accessPoint]);
    stroke(pen, port.isRoaming ? ROAMING : JOINED, 1.5 * pixel, [2 * pixel, 3 * pixel]);
    if (stations.length <= MOST_RATES || port.agent === selected) {
      label(
          pen, port.isRoaming ? "roams" : rateText(port), x, y + radius + 9 * pixel, 11 * pixel,
          INK);
    }
  }
}

export function drawAccessPoints(pen, pixel, {setup, snapshot}) {
  const several = setup.networks.filter(({accessPoints}) => accessPoints.length > 0).length > 1;
  for (const {network, accessPoint, hasCarrier} of portsOf(snapshot, -1)) {
    const {name, accessPoints} = setup.networks[network];
    const [x, y] = accessPoints[accessPoint];
    pen.beginPath();
    for (const [dx, dy] of [[0, -10], [9, 7], [-9, 7]]) pen.lineTo(x + dx * pixel, y + dy * pixel);
    pen.closePath();
    fill(pen, hasCarrier ? JOINED : "#d9dee6");
    if (!hasCarrier) cross(pen, x, y, 8 * pixel);
    stroke(pen, hasCarrier ? INK : VERMILION, 1.2 * pixel);
    label(pen, `${several ? `${name} ` : ""}AP ${accessPoint}`, x, y - 19 * pixel, 11 * pixel, INK);
  }
}
