#include "report/replay_step.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include "model/world/digest.hpp"
#include "util/base64.hpp"
#include "util/errors.hpp"
#include "util/json.hpp"

namespace covey {
namespace {

void put_whole(std::string& out, std::uint64_t number) {
  for (; number >= 0x80; number >>= 7U) {
    out += static_cast<char>(number | 0x80U);
  }
  out += static_cast<char>(number);
}

/// Small in either direction.
std::uint64_t change(std::uint32_t from, std::uint32_t to) {
  return to >= from ? std::uint64_t{to - from} * 2 : std::uint64_t{from - to} * 2 - 1;
}

void put_value(std::string& out, double value, std::size_t bytes) {
  const std::uint64_t half_a_digit =
      bytes < 8 && std::abs(value) < 1e308 ? 1ULL << (63 - 8 * bytes) : 0;
  const std::uint64_t bits = canonical_bits(value) + half_a_digit;
  for (std::size_t byte = 0; byte < bytes; ++byte) {
    out += static_cast<char>(bits >> (56 - 8 * byte));
  }
}

} // namespace

std::size_t ReplayStep::bytes() const {
  constexpr std::size_t overhead = 2000;
  return overhead + places.size() * 5 + states.size() * sizeof(double) +
         links.size() * sizeof(Link) + readings.size() * sizeof(Sensed) + flights.size();
}

std::string flights_text(const std::vector<Flight>& flights) {
  const auto rounded = [](const auto& numbers, double scale) {
    return json_list(numbers, [=](double number) { return std::round(number * scale) / scale; });
  };
  const auto flight_data = [&](const Flight& flight) -> Json {
    return {{"position", rounded(flight.position, 1000)},
            {"collisions", flight.collisions},
            {"sight", sight_names.at(static_cast<std::size_t>(flight.sight))},
            {"pixels", flight.pixels},
            {"centre", rounded(flight.centre, 10)},
            {"thumbnail", to_base64(flight.thumbnail)}};
  };
  return flights.empty() ? "" : json_text(json_list(flights, flight_data));
}

// Each step is told as a change from the one before. Like things stand together, which deflates
// better: all moves, then all events, then all numbers.
std::string pack_steps(const ReplaySteps& steps, std::size_t value_bytes) {
  std::string moves;
  std::string events;
  std::string values;
  const ReplayStep* before = nullptr;
  for (const std::shared_ptr<const ReplayStep>& step : steps) {
    put_whole(events, step->step);
    const std::size_t features = step->states.size() / step->places.size();
    for (std::size_t i = 0; i < step->places.size(); ++i) {
      const auto state = [&](const ReplayStep& of) {
        return std::span{of.states}.subspan(i * features, features);
      };
      const bool changed = before == nullptr || !std::ranges::equal(state(*step), state(*before));
      put_whole(moves, change(before == nullptr ? 0 : before->places[i], step->places[i]) * 8 +
                           (changed ? 4 : 0) + static_cast<std::uint8_t>(step->status[i]));
      for (std::size_t feature = 0; changed && feature < features; ++feature) {
        put_value(values, state(*step)[feature], value_bytes);
      }
    }
    put_whole(events, step->links.size());
    AgentId last = 0;
    for (const ReplayStep::Link& link : step->links) {
      put_whole(events, change(std::exchange(last, link.to), link.to) * 16 + link.kind);
      put_whole(events, link.from);
    }
    put_whole(events, step->readings.size());
    for (const auto& [agent, reading] : step->readings) {
      put_whole(events, agent);
      put_whole(events, reading.feature);
      put_value(values, reading.value, value_bytes);
    }
    put_whole(events, step->flights.size());
    events += step->flights;
    before = step.get();
  }
  std::string head;
  for (const std::size_t number : {steps.size(), value_bytes, moves.size(), events.size()}) {
    put_whole(head, number);
  }
  return pack_bytes(head + moves + events + values);
}

std::string pack_bytes(std::string_view bytes) {
  constexpr int quick = 3; // Higher levels take several times as long, for a few percent.
  uLongf size = compressBound(bytes.size());
  std::string packed(size, '\0');
  if (compress2(reinterpret_cast<Bytef*>(packed.data()), &size,
                reinterpret_cast<const Bytef*>(bytes.data()), bytes.size(), quick) != Z_OK) {
    throw RunError("there is too little memory for the report; close other programs");
  }
  packed.resize(size);
  return to_base64(packed);
}

} // namespace covey
