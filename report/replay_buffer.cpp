#include "report/replay_buffer.hpp"

#include <algorithm>
#include <ranges>

#include "model/link/signal.hpp"
#include "model/movement/path_mover.hpp"
#include "util/errors.hpp"

namespace covey {
namespace {

constexpr std::size_t most_buffer_bytes = 128 * limits::mebibyte;
constexpr std::size_t most_shown_values = 50'000;
constexpr std::size_t most_shown_links = 500'000;
constexpr std::uint32_t most_talking_agents = 100;
constexpr std::size_t most_message_bytes = 12 * limits::mebibyte;

} // namespace

ReplayBuffer::ReplayBuffer(const Scenario& scenario, bool has_log)
    : scenario_(scenario), contacts_(scenario),
      agents_(static_cast<std::uint32_t>(std::min<std::size_t>(
          scenario.agent_count(),
          most_shown_values / std::max<std::size_t>(scenario.features.size(), 1)))),
      keeps_messages_(has_log && scenario.agent_count() <= most_talking_agents),
      robots_(scenario.has_robots() ? std::optional{RobotRecord{}} : std::nullopt) {
  if (keeps_messages_ || robots_) {
    story_.emplace(scenario);
  }
}

void ReplayBuffer::on_snapshot(const Snapshot& snapshot) {
  ReplayStep step{snapshot.step};
  const bool is_3d = scenario_.is_3d();
  step.status.assign(snapshot.status.begin(), snapshot.status.begin() + agents_);
  step.states.assign(snapshot.states.data(), snapshot.states.data() + agents_ * snapshot.features);
  for (std::size_t i = 0; i < agents_; ++i) {
    step.places.push_back(scenario_.grid->index(snapshot.cells[i]));
    if (!snapshot.positions.empty() &&
        scenario_.group_of(snapshot.peer(i).id).mobility.has_positions()) {
      const Point position = position_of(scenario_.scale, snapshot, i);
      step.positions.insert(step.positions.end(),
                            {std::llround(position.x * 100), std::llround(position.y * 100)});
      if (is_3d) {
        step.positions.push_back(std::llround(position.z * 100));
      }
    }
    if (!snapshot.air_loads.empty()) {
      step.air_loads.push_back(static_cast<std::uint8_t>(std::lround(snapshot.air_loads[i] * 100)));
    }
    for (const Reading& reading : snapshot.readings[i]) {
      step.readings.push_back({snapshot.peer(i).id, reading});
    }
  }
  add_links(snapshot, step);
  if (scenario_.radio.path_loss) {
    add_powers(snapshot, step);
  }
  if (robots_) {
    robots_->add(snapshot);
  }
  if (story_) {
    story_->add(snapshot);
  }
  step.flights = flights_text(snapshot.flights);
  add_texts(snapshot, step);
  step.messages = keeps_messages_ ? messages_text(snapshot) : "";
  message_bytes_ += step.messages.size();
  delivered_ += snapshot.heard.total();
  dropped_ += snapshot.drops.size();
  if (!steps_.empty() && steps_.back()->step % stride_ != 0) {
    bytes_ -= steps_.back()->bytes();
    steps_.pop_back();
  }
  bytes_ += step.bytes();
  steps_.push_back(std::make_shared<const ReplayStep>(std::move(step)));
  while (bytes_ > most_buffer_bytes && thin()) {
  }
  if (message_bytes_ > most_message_bytes) {
    forget_early_messages();
  }
}

void ReplayBuffer::add_texts(const Snapshot& snapshot, ReplayStep& step) const {
  const auto replace = [&](std::shared_ptr<const std::string>& kept, std::string text) {
    if (!kept || text != *kept) {
      step.new_text_bytes += text.size();
      kept = std::make_shared<const std::string>(std::move(text));
    }
  };
  if (!steps_.empty()) {
    step.vars = steps_.back()->vars;
    step.ports = steps_.back()->ports;
  }
  if (!snapshot.vars.empty() || step.vars) {
    replace(step.vars, vars_text(snapshot, agents_));
  }
  if (!snapshot.ports.empty()) {
    replace(step.ports, ports_text(snapshot, agents_));
  }
}

// A failure is most often at the end, so the latest stay.
void ReplayBuffer::forget_early_messages() {
  message_bytes_ = 0;
  bool full = false;
  for (std::shared_ptr<const ReplayStep>& step : std::views::reverse(steps_)) {
    full = full || message_bytes_ + step->messages.size() > most_message_bytes * 3 / 4;
    if (!full) {
      message_bytes_ += step->messages.size();
    } else if (!step->messages.empty()) {
      messages_from_ = std::max(messages_from_, step->step + 1);
      ReplayStep bare = *step;
      bare.messages = std::string{};
      bare.messages.shrink_to_fit();
      step = std::make_shared<const ReplayStep>(std::move(bare));
    }
  }
}

void ReplayBuffer::add_links(const Snapshot& snapshot, ReplayStep& step) {
  const auto add = [&](AgentId from, AgentId to, int kind) {
    if (std::max(from, to) <= agents_ && step.links.size() < most_shown_links) {
      step.links.push_back({from, to, static_cast<std::uint8_t>(kind)});
    }
  };
  for (const Drop& drop : snapshot.drops) {
    add(drop.from, drop.to, ReplayStep::Link::dropped + static_cast<int>(drop.cause));
  }
  for (AgentId to = 1; to <= agents_; ++to) {
    for (const AgentId from : snapshot.heard[to - 1]) {
      add(from, to, ReplayStep::Link::delivered);
    }
  }
  if (!scenario_.networks.empty()) { // On a wire all are in contact, which would fill the map.
    return;
  }
  try {
    if (!snapshot.has_peers) {
      contacts_.survey(snapshot, peers_);
    }
  } catch (const RunError&) { // There are too many, which has ended the run too.
    return;
  }
  const auto used = [&](AgentId from, AgentId to) {
    return std::ranges::binary_search(snapshot.heard[to - 1], from) ||
           std::ranges::binary_search(snapshot.drops, std::pair{from, to}, {},
                                      [](const Drop& drop) {
                                        return std::pair{drop.from, drop.to};
                                      });
  };
  for (AgentId id = 1; id <= agents_; ++id) {
    for (const Peer& peer : (snapshot.has_peers ? snapshot.peers : peers_)[id - 1]) {
      if (peer.id < id && !used(peer.id, id) && !used(id, peer.id)) {
        add(peer.id, id, ReplayStep::Link::idle);
      }
    }
  }
}

void ReplayBuffer::add_powers(const Snapshot& snapshot, ReplayStep& step) const {
  step.has_powers = true;
  for (ReplayStep::Link& link : step.links) {
    const double power = quality_between(scenario_, scenario_.radio,
                                         position_of(scenario_.scale, snapshot, link.from - 1),
                                         position_of(scenario_.scale, snapshot, link.to - 1))
                             .power_dbm;
    link.power_dbm = static_cast<std::int16_t>(std::lround(std::clamp(power, -999.0, 999.0)));
  }
}

bool ReplayBuffer::thin() {
  if (steps_.size() <= 2) {
    return false;
  }
  stride_ *= 2;
  const Step latest = steps_.back()->step;
  std::erase_if(steps_, [&](const std::shared_ptr<const ReplayStep>& step) {
    const bool goes = step->step % stride_ != 0 && step->step != latest;
    bytes_ -= goes ? step->bytes() : 0;
    return goes;
  });
  return true;
}

} // namespace covey
