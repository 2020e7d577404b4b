// The replay page, of a recorded run or a live one.
import {AgentPanel} from "./agent_panel.js";
import {DATA, byId, element, showName} from "./dom.js";
import {showCounts, showHeader} from "./header.js";
import {MapView} from "./map_view.js";
import {Player} from "./player.js";
import {inflate, unpackSnapshots} from "./snapshots.js";
import {Remote} from "./remote.js";
import {Replay} from "./replay.js";
import {StatePlot} from "./state_plot.js";
import {Timeline} from "./timeline.js";

function offerFeatures(replay) {
  const {features} = replay.setup;
  byId("feature-choice").hidden = features.length === 1;
  byId("feature").append(
      ...features.map((_, index) => element("option", {value: index}, `feature ${index}`)));
  byId("feature").onchange = (event) => {
    replay.feature = Number(event.target.value);
    replay.tell("choice");
  };
}

async function watch(replay, map, player, timeline) {
  const remote = new Remote(replay, map);
  player.remote = remote;
  timeline.heal = (index) => remote.order("heal", String(index));
  let pace = null;
  await remote.follow(() => {
    if (replay.details.pace !== undefined && replay.details.pace !== pace)
      player.showSpeed(1000 / replay.details.pace);
    pace = replay.details.pace;
    showHeader(replay, true);
    replay.tell("data");
    document.body.dataset.ready = true;
  });
  player.remote = timeline.heal = null;
}

async function showRun() {
  showName(DATA.setup.name);
  const replay = new Replay(DATA.setup);
  offerFeatures(replay);
  const player = new Player(replay);
  const seek = (step) => player.seek(step);
  const timeline = new Timeline(replay, seek);
  new StatePlot(replay, seek);
  new AgentPanel(replay, seek);
  replay.on("snapshot", () => showCounts(replay));
  const map = new MapView(replay, await inflate(DATA.setup.open));
  if (DATA.live) {
    await watch(replay, map, player, timeline);
  } else {
    replay.details = DATA.details;
    replay.snapshots = await unpackSnapshots(DATA.snapshots, DATA.setup);
    player.showSpeed(Math.max(replay.lastStep / 60, 5));
  }
  showHeader(replay, false);
  replay.tell("data");
  document.body.dataset.ready = true;
}

showRun();
