// The replay page, of a recorded run or a live one.
import {AgentPanel} from "./agent_panel.js";
import {DATA, byId, element, showName} from "./dom.js";
import {showCounts, showHeader} from "./header.js";
import {MapView} from "./map_view.js";
import {Player} from "./player.js";
import {inflate, unpackSlides} from "./reel.js";
import {Remote} from "./remote.js";
import {Replay} from "./replay.js";
import {StatePlot} from "./state_plot.js";
import {Timeline} from "./timeline.js";

function offerFeatures(replay) {
  const {features} = replay.stage;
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
    if (replay.story.pace !== undefined && replay.story.pace !== pace)
      player.showSpeed(1000 / replay.story.pace);
    pace = replay.story.pace;
    showHeader(replay, true);
    replay.tell("data");
    document.body.dataset.ready = true;
  });
  player.remote = timeline.heal = null;
}

async function showRun() {
  showName(DATA.stage.name);
  const replay = new Replay(DATA.stage);
  offerFeatures(replay);
  const player = new Player(replay);
  const seek = (step) => player.seek(step);
  const timeline = new Timeline(replay, seek);
  new StatePlot(replay, seek);
  new AgentPanel(replay, seek);
  replay.on("slide", () => showCounts(replay));
  const map = new MapView(replay, await inflate(DATA.stage.open));
  if (DATA.live) {
    await watch(replay, map, player, timeline);
  } else {
    replay.story = DATA.story;
    replay.slides = await unpackSlides(DATA.slides, DATA.stage);
    player.showSpeed(Math.max(replay.lastStep / 60, 5));
  }
  showHeader(replay, false);
  replay.tell("data");
  document.body.dataset.ready = true;
}

showRun();
