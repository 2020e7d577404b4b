// The replay page, of a recorded run or a live one.
import {AgentPanel} from "./agent_panel.js";
import {ConversationView} from "./conversation_view.js";
import {DATA, byId, clamp, element, showName} from "./dom.js";
import {offerFocus} from "./focus_bar.js";
import {showCounts, showHeader} from "./header.js";
import {MapView} from "./map_view.js";
import {Player} from "./player.js";
import {inflate, unpackSnapshots} from "./snapshots.js";
import {Remote} from "./remote.js";
import {Replay} from "./replay.js";
import {OutputView, TrafficView} from "./robot_views.js";
import {StatePlot} from "./state_plot.js";
import {Story} from "./story.js";
import {StoryView} from "./story_view.js";
import {Timeline} from "./timeline.js";

/** The menu of what the colours and the chart show. A live run may bring new vars. */
function offerQuantities(replay) {
  const menu = byId("quantity");
  let offered = [];
  replay.on("data", () => {
    const {choices} = replay;
    if (choices.length !== offered.length) {
      const label = (choice) => (typeof choice === "number" ? `feature ${choice}` : choice);
      menu.replaceChildren(...choices.map((choice) => element("option", {}, label(choice))));
      offered = choices;
    }
    menu.selectedIndex = choices.indexOf(replay.chosen);
    byId("quantity-choice").hidden = choices.length < 2;
    document.body.classList.toggle("no-plot", choices.length === 0);
  });
  menu.onchange = () => {
    replay.choice = offered[menu.selectedIndex];
    replay.tell("choice");
  };
}

/** The diagram, and for a hunt's failure one of the run without its faults, which follows it. */
async function makeConversations(replay, seek) {
  const own = new ConversationView(replay, seek, byId("conversation"));
  if (!DATA.withoutFaults) return [own];
  const {setup, details, snapshots} = DATA.withoutFaults;
  const other = new Replay(setup);
  Object.assign(other, {
    details,
    story: DATA.withoutFaults.story && new Story(DATA.withoutFaults.story, setup),
    involved: replay.involved
  });
  other.snapshots = await unpackSnapshots(snapshots, setup);
  other.select = (agent) => replay.select(agent);
  own.twin = Object.assign(new ConversationView(other, seek, byId("without-faults")), {twin: own});
  replay.on("snapshot", () => {
    Object.assign(other, {
      selected: replay.selected,
      focus: replay.focus,
      index: other.indexAt(replay.snapshot.step)
    });
    own.twin.arrange();
  });
  // The cause and its effect are to be in view together.
  const story = other.lastStep - Math.min(...DATA.details.faults.map(({from}) => from));
  own.row = own.twin.row = clamp(innerHeight / 2.4 / (story + 3), 10, own.row);
  document.querySelectorAll(".comparing").forEach((part) => (part.hidden = false));
  document.body.classList.add("compares");
  return [own.twin, own];
}

/** Switches between the map and the other views, and returns what does so. */
function offerViews(replay, seek, conversations) {
  const ofRobots = {traffic: new TrafficView(replay), output: new OutputView(replay, seek)};
  const story = replay.story && new StoryView(replay, seek);
  const names = ["story", "map", "conversation", ...Object.keys(ofRobots)];
  const show = (view) => {
    for (const name of names) {
      byId(`show-${name}`).setAttribute("aria-pressed", name === view);
      document.querySelectorAll(`.of-${name}`).forEach((part) => (part.hidden = name !== view));
    }
    conversations.forEach((diagram) => diagram.setShown(view === "conversation"));
    if (view in ofRobots) ofRobots[view].draw();
    if (view === "story") story.open();
    byId("focus").hidden = !story || !(view === "story" || view === "conversation");
    const isWide = view === "story" || (view === "conversation" && replay.setup.hasRobots);
    document.body.classList.toggle("wide", isWide);
    document.body.dataset.view = view;
  };
  for (const name of names) {
    byId(`show-${name}`).onclick = () => show(name);
    byId(`show-${name}`).hidden = name in ofRobots && !replay.setup.hasRobots;
  }
  byId("show-story").hidden = !story;
  byId("spacing").hidden = !replay.setup.hasRobots;
  byId("show-conversation").disabled = !replay.setup.hasMessages;
  if (!replay.setup.hasMessages) {
    byId("show-conversation").title =
        "It needs at most 100 agents, and a trace of format 2 or later.";
  }
  show("map");
  return show;
}

/** The map comes first, unless it would say little. */
function firstView({setup, details, varValues}) {
  const [failed, oneCell] = [details.stepAtFault !== null, setup.width * setup.height === 1];
  if (DATA.story && (DATA.story.isCompared || (setup.hasRobots && details.reason))) return "story";
  if (setup.hasRobots && oneCell) return "output";
  return setup.hasMessages && (oneCell || (failed && varValues.names.length > 0)) ? "conversation" :
                                                                                    "map";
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
  if (DATA.story) {
    replay.story = new Story(DATA.story, DATA.setup);
    replay.involved = DATA.story.involved.map((id) => id - 1);
    offerFocus(replay);
  }
  byId("spacing").value =
      DATA.setup.hasRobots && DATA.story && DATA.details.reason ? "events" : "time";
  offerQuantities(replay);
  const player = new Player(replay);
  const seek = (step) => player.seek(step);
  const timeline = new Timeline(replay, seek);
  new StatePlot(replay, seek);
  new AgentPanel(replay, seek);
  replay.on("snapshot", () => showCounts(replay));
  const map = new MapView(replay, await inflate(DATA.setup.open));
  const showView = offerViews(replay, seek, await makeConversations(replay, seek));
  if (DATA.live) {
    await watch(replay, map, player, timeline);
  } else {
    replay.details = DATA.details;
    replay.snapshots = await unpackSnapshots(DATA.snapshots, DATA.setup);
    player.showSpeed(Math.max(replay.lastStep / 60, 5));
    replay.index = replay.indexAt(replay.details.stepAtFault || 0);
  }
  showHeader(replay, false);
  replay.tell("data");
  if (!DATA.live && replay.snapshot) showView(firstView(replay));
  document.body.dataset.ready = true;
}

showRun();
