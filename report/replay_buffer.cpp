#include "report/replay_buffer.hpp"

#include <algorithm>

#include "util/errors.hpp"

namespace covey {
namespace {

constexpr std::size_t most_buffer_bytes = 128 * limits::mebibyte;
constexpr std::size_t most_shown_values = 50'000;
constexpr std::size_t most_shown_links = 500'000;

} // namespace

ReplayBuffer::ReplayBuffer(const Scenario& scenario)
    : scenario_(scenario), contacts_(scenario),
      agents_(static_cast<std::uint32_t>(std::min<std::size_t>(
          scenario.agent_count(), most_shown_values / scenario.features.size()))) {}

void ReplayBuffer::on_snapshot(const Snapshot& snapshot) {
  ReplayStep step{snapshot.step};
  step.status.assign(snapshot.status.begin(), snapshot.status.begin() + agents_);
  step.states.assign(snapshot.states.data(), snapshot.states.data() + agents_ * snapshot.features);
  for (std::size_t i = 0; i < agents_; ++i) {
    step.places.push_back(scenario_.grid->index(snapshot.cells[i]));
    for (const Reading& reading : snapshot.readings[i]) {
      step.readings.push_back({snapshot.peer(i).id, reading});
    }
  }
  add_links(snapshot, step);
  step.flights = flights_text(snapshot.flights);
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
