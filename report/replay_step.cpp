#include "report/replay_step.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <map>

#include "model/link/frame_headers.hpp"
#include "model/payload_json.hpp"
#include "model/world/digest.hpp"
#include "util/base64.hpp"
#include "util/durations.hpp"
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
std::uint64_t change(std::int64_t from, std::int64_t to) {
  return static_cast<std::uint64_t>(to >= from ? (to - from) * 2 : (from - to) * 2 - 1);
}

void put_positions_and_loads(std::string& out, const ReplayStep& step, const ReplayStep* before) {
  for (std::size_t i = 0; i < step.positions.size(); ++i) {
    put_whole(out, change(before == nullptr ? 0 : before->positions[i], step.positions[i]));
  }
  out.append(step.air_loads.begin(), step.air_loads.end());
}

void put_value(std::string& out, double value, std::size_t bytes) {
  const std::uint64_t half_a_digit =
      bytes < 8 && std::abs(value) < 1e308 ? 1ULL << (63 - 8 * bytes) : 0;
  const std::uint64_t bits = canonical_bits(value) + half_a_digit;
  for (std::size_t byte = 0; byte < bytes; ++byte) {
    out += static_cast<char>(bits >> (56 - 8 * byte));
  }
}

/// A frame's name, and what a click on it shows.
Json frame_words(const MessageLog::Frame& frame) {
  constexpr std::size_t shown_bytes = 96;
  const FrameHeaders headers{frame.payload->data};
  std::string start{headers.content().substr(0, shown_bytes)};
  std::ranges::replace_if(
      start, [](char letter) { return letter < ' ' || letter > '~'; }, '.');
  return {headers.name(),
          fmt::format("{}, {} bytes\n{}", headers.description(), frame.size, start)};
}

} // namespace

std::size_t ReplayStep::bytes() const {
  constexpr std::size_t overhead = 2000;
  return overhead + places.size() * 5 + positions.size() * sizeof(double) + air_loads.size() +
         states.size() * sizeof(double) + links.size() * sizeof(Link) +
         readings.size() * sizeof(Sensed) + flights.size() + new_text_bytes;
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

std::string messages_text(const Snapshot& snapshot) {
  if (snapshot.log.empty() && snapshot.drops.empty()) {
    return "";
  }
  const auto entry = [](const MessageId& id, std::size_t more) {
    return Json::array({id.from, id.to, id.sent, id.number, id.copy, more});
  };
  Json payloads = Json::array({nullptr});
  std::map<const Payload*, std::size_t> places{{nullptr, 0}};
  const FramesSent frames{snapshot.log};
  Json sent = json_list(snapshot.log.sent, [&](const MessageLog::Sent& message) {
    const MessageLog::Frame* frame = frames.find(message.id);
    const auto [place, fresh] =
        places.emplace((frame != nullptr ? frame->payload : message.payload).get(), places.size());
    if (fresh && frame != nullptr) {
      payloads.push_back(
          json_object("frame", frame_words(*frame), "time", in_seconds(frame->time)));
    } else if (fresh) {
      Payload rest{message.payload->values, message.payload->data};
      payloads.push_back(
          {message.payload->body, rest.bytes() == 0 ? "" : json_text(payload_json(rest))});
    }
    return entry(message.id, place->second);
  });
  Json arrivals = Json::array();
  for (const MessageLog::Frame& frame : snapshot.log.frames) {
    if (frame.id.to != 0) {
      arrivals.push_back(
          entry(frame.id, static_cast<std::size_t>(frame.time / std::chrono::microseconds{1})));
    }
  }
  return json_text(json_object(
      "arrivals", std::move(arrivals), "sent", std::move(sent), "payloads", std::move(payloads),
      "delivered",
      json_list(snapshot.log.delivered, [&](const MessageId& id) { return entry(id, 0); }),
      "dropped", json_list(snapshot.drops, [&](const Drop& drop) {
        return entry(drop.id(), static_cast<std::size_t>(drop.cause));
      })));
}

std::string vars_text(const Snapshot& snapshot, std::size_t agents) {
  return json_text(json_list(std::span{snapshot.vars}.first(std::min(agents, snapshot.vars.size())),
                             [](const Params& vars) {
                               return json_list(vars, [](const auto& var) {
                                 return Json::array({var.first, json_of(var.second)});
                               });
                             }));
}

std::string ports_text(const Snapshot& snapshot, std::size_t agents) {
  Json ports = Json::array();
  for (const PortRecord& port : snapshot.ports) {
    if (port.agent <= agents) {
      ports.push_back({port.network, port.agent, or_null(port.access_point), port.has_carrier,
                       port.is_roaming, port.lease, port.kilobits});
    }
  }
  return json_text(ports);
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
    put_positions_and_loads(moves, *step, before);
    put_whole(events, step->links.size());
    AgentId last = 0;
    for (const ReplayStep::Link& link : step->links) {
      put_whole(events, change(std::exchange(last, link.to), link.to) * 32 + link.kind);
      put_whole(events, link.from);
      if (step->has_powers) {
        put_whole(events, change(0, link.power_dbm));
      }
    }
    put_whole(events, step->readings.size());
    for (const auto& [agent, reading] : step->readings) {
      put_whole(events, agent);
      put_whole(events, reading.feature);
      put_value(values, reading.value, value_bytes);
    }
    const auto if_new = [&](const std::shared_ptr<const std::string> ReplayStep::*text) {
      return (*step).*text && (before == nullptr || before->*text != (*step).*text)
                 ? std::string_view{*((*step).*text)}
                 : std::string_view{};
    };
    for (const std::string_view text :
         {std::string_view{step->flights}, if_new(&ReplayStep::vars), if_new(&ReplayStep::ports),
          std::string_view{step->messages}}) {
      put_whole(events, text.size());
      events += text;
    }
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
