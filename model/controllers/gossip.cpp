#include "model/controllers/gossip.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

namespace covey {
namespace {

// A payload's data is each feature's cell, as two little-endian 32-bit numbers.
static_assert(std::endian::native == std::endian::little && sizeof(Cell) == 8);
constexpr Cell unknown_place{-1, -1};

} // namespace

void Gossip::start(const Start& start, Action& action) {
  places_.assign(start.state.size(), std::nullopt);
  if (std::ranges::any_of(start.state, [](double value) { return value != 0; })) {
    announce(action);
  }
}

void Gossip::step(const Observation& observation, Action& action) {
  for (const Reading& reading : observation.readings) {
    learn(reading.feature, reading.value, observation.cell, action);
  }
  for (const Message& message : observation.inbox) {
    const std::vector<double>& values = message.payload.values;
    for (std::size_t feature = 0; feature < std::min(values.size(), places_.size()); ++feature) {
      learn(feature, values[feature], found_at(message.payload, feature), action);
    }
  }
}

std::optional<Cell> Gossip::found_at(const Payload& payload, std::size_t feature) {
  Cell place = unknown_place;
  if (payload.data.size() >= (feature + 1) * sizeof(Cell)) {
    std::memcpy(static_cast<void*>(&place), &payload.data[feature * sizeof(Cell)], sizeof(Cell));
  }
  return place == unknown_place ? std::nullopt : std::optional{place};
}

void Gossip::learn(std::size_t feature, double value, std::optional<Cell> place, Action& action) {
  double& state = action.state[feature];
  // A state that was given, or kept through a crash, comes without its place.
  const bool adds_place = state == value && place && !places_[feature];
  if (value != 0 && (state == 0 || adds_place)) {
    state = value;
    places_[feature] = place;
    announce(action);
  }
}

void Gossip::announce(Action& action) const {
  Payload& payload = action.broadcast.emplace();
  payload.values = action.state;
  payload.data.resize(places_.size() * sizeof(Cell));
  for (std::size_t feature = 0; feature < places_.size(); ++feature) {
    const Cell place = places_[feature].value_or(unknown_place);
    std::memcpy(&payload.data[feature * sizeof(Cell)], &place, sizeof(Cell));
  }
}

} // namespace covey
