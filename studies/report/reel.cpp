#include "studies/report/reel.hpp"

#include <algorithm>

#include "model/errors.hpp"

namespace covey {
namespace {

constexpr std::size_t most_reel_bytes = 128 * limits::mebibyte;
constexpr std::size_t most_shown_values = 50'000;
constexpr std::size_t most_shown_links = 500'000;

} // namespace

Reel::Reel(const Scenario& scenario)
    : scenario_(scenario), contacts_(scenario),
      agents_(static_cast<std::uint32_t>(std::min<std::size_t>(
          scenario.agent_count(), most_shown_values / scenario.features.size()))) {}

void Reel::on_frame(const Frame& frame) {
  Slide slide{frame.step};
  slide.status.assign(frame.status.begin(), frame.status.begin() + agents_);
  slide.states.assign(frame.states.data(), frame.states.data() + agents_ * frame.features);
  for (std::size_t i = 0; i < agents_; ++i) {
    slide.places.push_back(scenario_.grid->index(frame.cells[i]));
    for (const Reading& reading : frame.readings[i]) {
      slide.readings.push_back({frame.peer(i).id, reading});
    }
  }
  add_links(frame, slide);
  slide.flights = flights_text(frame.flights);
  delivered_ += frame.heard.total();
  dropped_ += frame.drops.size();
  if (!slides_.empty() && slides_.back()->step % stride_ != 0) {
    bytes_ -= slides_.back()->bytes();
    slides_.pop_back();
  }
  bytes_ += slide.bytes();
  slides_.push_back(std::make_shared<const Slide>(std::move(slide)));
  while (bytes_ > most_reel_bytes && thin()) {
  }
}

void Reel::add_links(const Frame& frame, Slide& slide) {
  const auto add = [&](AgentId from, AgentId to, int kind) {
    if (std::max(from, to) <= agents_ && slide.links.size() < most_shown_links) {
      slide.links.push_back({from, to, static_cast<std::uint8_t>(kind)});
    }
  };
  for (const Drop& drop : frame.drops) {
    add(drop.from, drop.to, Slide::Link::dropped + static_cast<int>(drop.cause));
  }
  for (AgentId to = 1; to <= agents_; ++to) {
    for (const AgentId from : frame.heard[to - 1]) {
      add(from, to, Slide::Link::delivered);
    }
  }
  try {
    contacts_.survey(frame);
  } catch (const RunError&) { // There are too many, which has ended the run too.
    return;
  }
  const auto used = [&](AgentId from, AgentId to) {
    return std::ranges::binary_search(frame.heard[to - 1], from) ||
           std::ranges::binary_search(frame.drops, std::pair{from, to}, {}, [](const Drop& drop) {
             return std::pair{drop.from, drop.to};
           });
  };
  for (AgentId id = 1; id <= agents_; ++id) {
    for (const Peer& peer : contacts_.of(id - 1)) {
      if (peer.id < id && !used(peer.id, id) && !used(id, peer.id)) {
        add(peer.id, id, Slide::Link::idle);
      }
    }
  }
}

bool Reel::thin() {
  if (slides_.size() <= 2) {
    return false;
  }
  stride_ *= 2;
  const Step latest = slides_.back()->step;
  std::erase_if(slides_, [&](const std::shared_ptr<const Slide>& slide) {
    const bool goes = slide->step % stride_ != 0 && slide->step != latest;
    bytes_ -= goes ? slide->bytes() : 0;
    return goes;
  });
  return true;
}

} // namespace covey
