#include "studies/hunt/victims.hpp"

#include "model/faults/stages.hpp"
#include "model/link/frame_headers.hpp"
#include "report/story/frame_words.hpp"
#include "util/text.hpp"
#include <algorithm>
#include <ranges>

namespace covey {
namespace {

using Deed = RunHistory::Event;

Victims::One victim_of(const Deed& message, const RunHistory& history) {
  Victims::One one{message.id.from, message.id.to, message.id.sent};
  if (message.kind == Deed::Kind::message) {
    one.noun = printable(type_of_body(message.payload->body), 24);
    return one;
  }
  const FrameHeaders headers{message.payload->data};
  one.time = message.time;
  one.noun = headers.noun();
  headers.goes_to_service() ? one.to_port = headers.destination_port
                            : one.from_port = headers.source_port;
  one.network = message.network;
  one.number = message.id.number;
  one.name = history.name_of(message);
  return one;
}

void add_label(Victims& victims, const std::string& label) {
  constexpr std::size_t most_labels = 12;
  if (const std::vector<std::string> known = victims.places();
      known.size() < most_labels && std::ranges::count(known, label) == 0) {
    victims.labels = victims.labels.str() + label + "\n";
  }
}

/// Those that its target names. Empty for any.
AgentSet agents_near(const Fault& fault) {
  return fault.target.between.empty() || !fault.target.agents.empty() ? fault.target.agents
         : fault.target.one_way && fault.target.between[0] != fault.target.between[1]
             ? fault.target.between[0]
             : AgentSet{};
}

} // namespace

std::vector<std::string> Victims::places() const {
  const std::string text = labels.str();
  const std::vector<std::string_view> lines = split(text, '\n');
  return {lines.begin(), lines.end()};
}

void VictimRecorder::begin_trial(std::uint64_t index) {
  trial_ = index;
  history_.clear();
  matches_.clear();
}

bool VictimRecorder::is_on_its_way(const Fault& fault, const Deed& message) const {
  if (fault.network.empty()) {
    return true;
  }
  const Scenario& scenario = world_->scenario();
  const NetworkId first = message.kind == Deed::Kind::frame
                              ? message.network
                              : scenario.group_of(message.id.from).networks.front().network.id;
  const NetworkSpec* last =
      network_in_subnet(scenario.networks, scenario.networks[first - 1U].subnet, message.id.to);
  return fault.is_on(first) || (last != nullptr && fault.is_on(last->id));
}

bool VictimRecorder::hits(std::uint32_t index, const Snapshot& snapshot, const Deed& message) {
  const Fault& fault = world_->faults().plan()[index];
  const MessageId& id = message.id;
  const bool is_frame = message.kind == Deed::Kind::frame;
  const bool is_active = is_frame ? fault.active_at(message.time, world_->scenario().step_length())
                                  : fault.active_at(id.sent);
  if (!is_active || fault.when || !fault.kind->hits_links() || !is_on_its_way(fault, message) ||
      !fault.target.covers(snapshot.peer(id.from - 1), snapshot.peer(id.to - 1))) {
    return false;
  }
  if (fault.picks_messages() && !matches_[{id.from, message.network}].picks(
                                    index, fault, id.to, *message.payload, is_frame)) {
    return false;
  }
  const auto drop = std::ranges::find(snapshot.drops, id, &Drop::id);
  if (const auto* dropping = dynamic_cast<const DropFault*>(fault.kind)) {
    return drop != snapshot.drops.end() && drop->cause == dropping->cause();
  }
  return drop == snapshot.drops.end() || drop->cause == Cause::bandwidth ||
         drop->cause == Cause::congestion;
}

// It keeps all up to date at each step, since a controller may take the process along.
void VictimRecorder::on_snapshot(const Snapshot& snapshot) {
  const std::size_t known = history_.events().size();
  history_.add(snapshot);
  for (std::uint32_t index = 0; index < world_->faults().plan().all().size(); ++index) {
    Victims& victims = own(index);
    victims.hits =
        world_->account().totals().hits_of(index) + world_->account().step_stats().hits_of(index);
    for (const Deed& message : std::span{history_.events()}.subspan(known)) {
      if (!message.payload || !hits(index, snapshot, message)) {
        continue;
      }
      ++victims.count;
      if (victims.count <= victims.first.size()) {
        victims.first.at(victims.count - 1) = victim_of(message, history_);
      }
      add_label(victims, message.label());
    }
  }
}

void VictimRecorder::note_start(const FaultPlan::Begun& begun) {
  const Fault& waiting = world_->faults().plan()[begun.index];
  std::optional<Victims::Start>& start = own(begun.index).start;
  if (start) {
    return;
  }
  start = {begun.event, waiting.when ? begun.fault.target.agents.front().first : 0,
           begun.fault.from, begun.fault.until};
  for (const Deed& deed : history_.events()) {
    if (waiting.when && waiting.when->disk_call && deed.kind == Deed::Kind::disk_call &&
        deed.id.from == start->agent && deed.time <= begun.event) {
      start->disk_call = printable(deed.text, 100);
    }
  }
}

void VictimRecorder::note_last_deeds(std::uint32_t index, const Fault& as_run) {
  const std::optional<Cue>& cue = world_->scenario().faults.at(index).when;
  const auto has = [&](AgentId id) {
    return as_run.target.agents.empty() || has_agent(as_run.target.agents, id);
  };
  std::vector<const Deed*> deeds;
  for (const Deed& deed : history_.events()) {
    if (deed.id.sent < as_run.from.step &&
        (has(deed.id.from) || (deed.payload && has(deed.id.to))) && deed.has_content()) {
      deeds.push_back(&deed);
    }
  }
  std::ranges::stable_sort(deeds, {}, [](const Deed* deed) {
    return std::pair{deed->id.sent, deed->time};
  });
  const auto is_telling = [&](const Deed* deed) {
    const Deed::Kind awaited = !cue             ? deed->kind
                               : cue->disk_call ? Deed::Kind::disk_call
                               : cue->sends     ? Deed::Kind::frame
                                                : Deed::Kind::line;
    return has(deed->id.from) && deed->kind == awaited;
  };
  const auto latest_first = std::views::reverse(deeds);
  if (const auto telling = std::ranges::find_if(latest_first, is_telling);
      telling != latest_first.end()) {
    add_label(own(index), (*telling)->label());
  }
  for (const Deed* deed : latest_first | std::views::take(32)) {
    add_label(own(index), deed->label());
  }
}

void VictimRecorder::find_words(std::size_t faults) {
  std::map<std::tuple<Time, AgentId, std::uint32_t>, std::string_view> sent; // Each broadcast once.
  for (const Deed& deed : history_.events()) {
    if (deed.kind == Deed::Kind::frame) {
      sent[{deed.time, deed.id.from, deed.id.number}] = deed.payload->data;
    }
  }
  std::vector<SentFrame> frames;
  frames.reserve(sent.size());
  for (const auto& [key, bytes] : sent) {
    frames.push_back({std::get<Time>(key), bytes});
  }
  std::optional<NamedFrames> named;
  for (std::size_t fault = 0; fault < faults; ++fault) {
    for (Victims::One& one :
         std::span{own(fault).first}.first(own(fault).are_all_known() ? own(fault).count : 0)) {
      if (const auto frame = sent.find({one.time.value_or(Time{-1}), one.from, one.number});
          frame != sent.end()) {
        if (!named) {
          named = name_frames(frames);
        }
        const FrameWords& words =
            named->words.at(static_cast<std::size_t>(std::distance(sent.begin(), frame)));
        one.words = words.is_dissected ? printable(words.name, 90) : "";
      }
    }
  }
}

void VictimRecorder::end_trial(const World& world) {
  Snapshot last = world.snapshot(); // A run that breaks publishes nothing of its last step.
  last.log = world.account().step_stats().log;
  last.drops = world.account().step_stats().drops;
  last.programs.clear();
  on_snapshot(last);
  const FaultPlan& plan = world.faults().plan();
  std::ranges::for_each(plan.begun(), [&](const FaultPlan::Begun& begun) { note_start(begun); });
  const Time step_length = world.scenario().step_length();
  for (std::uint32_t index = 0; index < plan.all().size(); ++index) {
    const Fault fault = as_run(plan[index], own(index));
    if (fault.kind->stage() == FaultStage::outage && own(index).hits > 0) {
      note_last_deeds(index, fault);
    }
    if (world.scenario().has_robots()) { // A fault begins no earlier than the step after its event.
      const Time start = fault.kind->hits_links()
                             ? std::max(fault.from.time(step_length) - window_margin, Time{})
                             : start_of(fault.from.step, step_length);
      own(index).landmark =
          history_.landmark_before(start / step_length * step_length, agents_near(fault));
    }
  }
  if (finds_words_ && world.scenario().has_robots()) {
    find_words(plan.all().size());
  }
  passed_[trial_] = is_success(world.verdict().outcome);
}

std::vector<Victims> find_victims(TrialExecutor& executor, const Trial& trial, bool finds_words) {
  std::vector<Victims> all(trial.faults.size());
  VictimRecorder recorder{1, all.size(), finds_words};
  executor.all(
      all.empty() ? 0 : 1, [&](std::uint64_t) { return trial; }, &recorder);
  for (std::size_t index = 0; index < all.size() && !executor.was_stopped(); ++index) {
    all[index] = recorder.of(0, index);
  }
  return all;
}

std::optional<Time> struck_at(const Fault& fault, const Victims& victims) {
  return victims.start && fault.waits_for_each_agent() && !fault.when->sends &&
                 fault.when->after == Time{}
             ? std::optional{victims.start->event}
             : std::nullopt;
}

Fault as_run(const Fault& fault, const Victims& victims) {
  Fault begun = fault;
  if (const std::optional<Victims::Start>& start = victims.start) {
    begun.from = start->from;
    begun.until = start->until;
    begun.when.reset();
    begun.length.reset();
    if (start->agent != 0) {
      begun.target = {.agents = {{start->agent, start->agent}}};
    }
  }
  return begun;
}

} // namespace covey
