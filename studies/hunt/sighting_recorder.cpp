#include "studies/hunt/sighting_recorder.hpp"

#include "model/vars.hpp"
#include "model/world/digest.hpp"

namespace covey {
namespace {

using Level = Sighting::Level;

std::uint64_t order_of(double before, double now) {
  return now > before ? 1 : now < before ? 2 : 3;
}

/// 0 for any number.
std::uint64_t word_of(const Param& value) {
  const auto* text = std::get_if<std::string>(&value);
  const auto* flag = std::get_if<bool>(&value);
  return text != nullptr ? shape_of_text(*text).kind + 1 : flag != nullptr ? (*flag ? 2 : 3) : 0;
}

/// Adds to a set that is kept as a few bits, so that neither order nor repeats count.
void add_to_set(std::uint64_t& set, std::uint64_t key) {
  set |= std::uint64_t{1} << key % 64 | std::uint64_t{1} << key / 64 % 64;
}

} // namespace

Sightings SightingRecorder::of(std::size_t trial) {
  const Result& result = results_[trial];
  return {{result.room.data(), result.room.data() + result.count}, result.nearest};
}

void SightingRecorder::begin_trial(std::uint64_t index) {
  result_ = &results_[index];
  seen_.clear();
  agents_.clear();
  in_flight_.clear();
  frames_ = {};
  last_numbers_.clear();
}

void SightingRecorder::end_trial(const World& world) {
  for (const Property& property :
       world.programs() != nullptr ? world.programs()->properties() : std::span<const Property>{}) {
    if (property.is_goal && result_->count < result_->room.size()) {
      using enum Sighting::Goal;
      const Sighting::Goal goal = property.state != Property::State::unreached ? met
                                  : property.agent != 0                        ? near
                                                                               : open;
      result_->room.at(result_->count++) = {
          .key = mix_text(0, property.name) << 2U | static_cast<std::uint8_t>(goal),
          .time = property.time,
          .step = static_cast<Step>(property.time / world.scenario().step_length()) + 1,
          .agent = std::max<AgentId>(property.agent, 1),
          .level = Level::change,
          .goal = goal};
    }
  }
  if (const PathJudge* judge = world.path_judge()) {
    const PathJudge::Margin margin = judge->margin();
    result_->nearest = {margin.size,
                        {.step = margin.step, .agent = margin.agent, .level = Level::change}};
  }
}

void SightingRecorder::note(Level level, std::uint64_t key, Sighting where) {
  where.level = level;
  where.key = mix_word(key, static_cast<std::uint64_t>(level));
  // The room grows with the run, so that a noisy start leaves some for what comes later. Its last
  // fifth is kept for the plainest.
  const std::size_t quarter = result_->room.size() / 4;
  const std::size_t all = quarter + (3 * quarter - limits::patterns) * std::min(where.step, last_) /
                                        std::max<Step>(last_, 1);
  const std::size_t room = level > Level::change ? all - all / 5 : all;
  if (result_->count < room && seen_.insert(where.key).second) {
    result_->room.at(result_->count++) = where;
  }
}

void SightingRecorder::on_snapshot(const Snapshot& snapshot) {
  if (snapshot.step > last_) {
    return;
  }
  agents_.resize(snapshot.size());
  deeds_.assign(snapshot.size(), 0);
  std::vector<std::uint64_t> roles;
  for (std::size_t i = 0; i < snapshot.size(); ++i) {
    roles.push_back(agents_[i].role);
    see_changes(snapshot, i);
  }
  for (const ProgramEvent& event : snapshot.programs) {
    const std::uint64_t kind = shape_of_text(event.text).kind;
    agents_[event.agent - 1].last_line = kind;
    see_change(snapshot, kind,
               {.time = event.time, .step = snapshot.step + 1, .agent = event.agent});
  }
  see_disk_calls(snapshot);
  frames_.see_status(snapshot);
  see_sent(snapshot);
  // A controller's answer shows at the step after it has received. A robot's shows at once.
  const bool is_at_once = !snapshot.log.frames.empty();
  if (is_at_once) {
    see_delivered(snapshot);
  }
  for (std::size_t i = 0; i < snapshot.size(); ++i) {
    if (AgentState& agent = agents_[i]; agent.got != 0) {
      const std::uint64_t state = mix_word(roles[i], agent.history);
      const std::uint64_t got = std::exchange(agent.got, 0);
      note(Level::reaction, mix_word(mix_word(state, got), deeds_[i]), agent.got_from);
      // It goes on while a peer has missed something, which neither may know.
      for (const auto& [kind, peer] : agent.lost) {
        note(Level::reaction, mix_word(got, kind), agent.got_from);
      }
    }
  }
  if (!is_at_once) {
    see_delivered(snapshot);
  }
}

void SightingRecorder::see_changes(const Snapshot& snapshot, std::size_t i) {
  AgentState& agent = agents_[i];
  const Sighting where{.step = snapshot.step, .agent = static_cast<AgentId>(i + 1)};
  agent.history |= snapshot.status[i] == Status::down ? 1U : 0U;
  const Params& vars = snapshot.vars_of(i);
  std::uint64_t change = 0;
  agent.role = agent.last_line;
  for (const auto& [name, value] : vars) {
    const std::uint64_t word = mix_text(word_of(value), name);
    agent.role = mix_word(agent.role, word);
    if (const Param* before = find_var(agent.vars, name); before == nullptr || *before != value) {
      const auto number = [](const Param& var) {
        return static_cast<double>(number_of(var).value_or(0));
      };
      change =
          mix_word(change ^ word, before == nullptr ? 0 : order_of(number(*before), number(value)));
    }
  }
  if (change != 0 || vars.size() != agent.vars.size()) {
    change = mix_word(change, vars.size() < agent.vars.size() ? 1 : 0);
    agent.vars = vars;
  }
  for (std::size_t k = 0; k < agent.values.size(); ++k) {
    if (const double now = snapshot.state(i)[k]; now != agent.values[k]) {
      change = mix_word(change, order_of(agent.values[k], now));
    }
  }
  agent.values.assign(snapshot.state(i).begin(), snapshot.state(i).end());
  const std::string& disk = world_->disk_of(where.agent);
  const bool had_saved = agent.has_saved;
  agent.has_saved = disk != agent.disk;
  if (had_saved) {
    change = mix_word(change, shape_of_text(agent.disk).kind + 1);
  }
  agent.disk = disk;
  if (change != 0 && snapshot.up(i)) {
    see_change(snapshot, change, where);
  }
}

void SightingRecorder::see_change(const Snapshot& snapshot, std::uint64_t key,
                                  const Sighting& where) {
  add_to_set(deeds_[where.agent - 1], key);
  note(Level::change, key, where);
  note(Level::swarm, mix_word(key, swarm_state(snapshot)), where);
}

/// How many agents have each var, up to two, and whether they agree on it.
std::uint64_t SightingRecorder::swarm_state(const Snapshot& snapshot) const {
  struct Holders {
    const Param* first = nullptr;
    std::uint64_t count = 0;
    bool differ = false;
  };
  std::map<std::uint64_t, Holders> by_word;
  for (const Params& vars : snapshot.vars) {
    for (const auto& [name, value] : vars) {
      Holders& holders = by_word[mix_text(word_of(value), name)];
      holders.first = holders.first == nullptr ? &value : holders.first;
      holders.differ = holders.differ || *holders.first != value;
      ++holders.count;
    }
  }
  std::uint64_t state = 0;
  for (const AgentState& agent : agents_) {
    add_to_set(state, mix_word(agent.last_line, 0));
  }
  for (const auto& [word, holders] : by_word) {
    const std::uint64_t count =
        holders.count == snapshot.size() ? 3 : std::min<std::uint64_t>(holders.count, 2);
    state = mix_word(state ^ word, 2 * count + (holders.differ ? 1 : 0));
  }
  return state;
}

// A power cut falls between two calls, so each pair is a place of its own.
void SightingRecorder::see_disk_calls(const Snapshot& snapshot) {
  for (const ProgramEvent& call : snapshot.disk_calls) {
    AgentState& agent = agents_[call.agent - 1];
    const std::uint64_t kind = shape_of_text(call.text).kind;
    ++agent.disk_calls;
    const Sighting where{.time = call.time,
                         .step = snapshot.step,
                         .agent = call.agent,
                         .disk_call = agent.disk_calls};
    const std::uint64_t pair = mix_word(mix_word(kind, agent.last_disk_call), agent.history);
    note(Level::change, pair, where);
    note(Level::swarm, mix_word(pair, agent.last_line), where);
    agent.last_disk_call = kind;
  }
}

void SightingRecorder::see_sent(const Snapshot& snapshot) {
  const FramesSent frames{snapshot.log};
  const Payload* last = nullptr;
  Shape shape;
  const std::span<const MessageLog::Sent> sent = snapshot.log.sent;
  const auto is_with_next = [&](std::size_t i, Time time) {
    if (i + 1 == sent.size() || sent[i].id.from != sent[i + 1].id.from ||
        sent[i].id.to != sent[i + 1].id.to) {
      return false;
    }
    const MessageLog::Frame* next = frames.find(sent[i + 1].id);
    using std::chrono::microseconds;
    return next != nullptr && floor<microseconds>(time) == floor<microseconds>(next->time);
  };
  std::uint32_t before = 0; // In its burst.
  for (std::size_t i = 0; i < sent.size(); ++i) {
    const auto& [id, payload, rssi] = sent[i];
    const MessageLog::Frame* frame = frames.find(id);
    const bool has_next = frame != nullptr && is_with_next(i, frame->time);
    const std::uint32_t nth = before > 0 || has_next ? before + 1 : 0;
    before = has_next ? nth : 0;
    if (last != payload.get()) {
      last = payload.get();
      shape = frame != nullptr
                  ? frames_.shape_of(payload->data,
                                     mix_text(0, world_->scenario().group_of(id.from).name))
                  : shape_of(*payload);
    }
    const Sighting where{.time = frame != nullptr ? std::optional{frame->time} : std::nullopt,
                         .step = id.sent,
                         .agent = id.from,
                         .peer = id.to,
                         .nth = static_cast<std::uint8_t>(nth <= 255 ? nth : 0)};
    in_flight_[id] = {shape, where};
    add_to_set(deeds_[id.from - 1], shape.kind);
    note(Level::message, shape.kind, where);
    if (const auto kind = frame != nullptr ? frames_.after_outage(shape.kind) : std::nullopt) {
      note(Level::message, *kind, where);
    }
  }
  for (const Drop& drop : snapshot.drops) {
    if (const auto message = in_flight_.extract(drop.id()); !message.empty()) {
      agents_[message.key().from - 1].lost.emplace(message.mapped().shape.kind, message.key().to);
      if (message.mapped().where.time) {
        frames_.see_drop(message.key());
      }
    }
  }
}

void SightingRecorder::see_delivered(const Snapshot& snapshot) {
  for (const MessageId& id : snapshot.log.delivered) {
    const auto message = in_flight_.extract(id);
    if (message.empty()) {
      continue;
    }
    const auto& [shape, where] = message.mapped();
    if (where.time) {
      frames_.see_delivery(id, shape.kind);
    }
    // A stale or a repeated message is another event than a fresh one.
    const auto [last, is_first] =
        last_numbers_.try_emplace(mix_word(mix_word(shape.kind, id.from), id.to), shape.numbers);
    const std::uint64_t age = is_first ? 0 : order_of(last->second, shape.numbers);
    last->second = std::max(last->second, shape.numbers);
    agents_[id.from - 1].lost.erase({shape.kind, id.to});
    AgentState& receiver = agents_[id.to - 1];
    add_to_set(receiver.got, mix_word(shape.kind, age));
    receiver.got_from = where;
  }
}

} // namespace covey
