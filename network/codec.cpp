#include "network/codec.hpp"

#include <unordered_map>

#include "model/limits.hpp"
#include "model/vars.hpp"
#include "util/exact_json.hpp"

namespace covey {

static_assert(pb::Drop::Cause_ARRAYSIZE == cause_count);
static_assert(pb::Status_MAX == static_cast<int>(Status::stopped));

bool parse(std::string_view bytes, google::protobuf::MessageLite& message) {
  // Otherwise every stray frame with a bad string prints a line.
  [[maybe_unused]] static auto* const previous = google::protobuf::SetLogHandler(nullptr);
  return bytes.size() <= limits::frame_bytes &&
         message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()));
}

void encode(Cell cell, pb::Cell& out) {
  out.set_x(cell.x);
  out.set_y(cell.y);
}

void encode(const Reading& reading, pb::Reading& out) {
  out.set_feature(reading.feature);
  out.set_value(reading.value);
}

void encode(const Payload& payload, pb::Payload& out) {
  out.mutable_values()->Assign(payload.values.begin(), payload.values.end());
  out.set_data(payload.data);
  payload.body.empty() ? out.clear_body() : out.set_body(payload.body);
}

void encode(const Drop& drop, pb::Drop& out) {
  out.set_sender(drop.from);
  out.set_receiver(drop.to);
  out.set_sent(drop.sent);
  out.set_cause(static_cast<pb::Drop::Cause>(drop.cause));
  out.set_number(drop.number);
  out.set_copy(drop.copy);
}

void encode(const MessageLog& log, pb::MessageLog& out) {
  const auto add = [](const MessageId& id, google::protobuf::RepeatedField<std::uint32_t>& list) {
    for (const std::uint32_t number : {id.from, id.to, id.sent, id.number, id.copy}) {
      list.Add(number);
    }
  };
  std::unordered_map<const Payload*, std::uint32_t> places{{nullptr, 0}};
  const auto place_of = [&](const std::shared_ptr<const Payload>& payload) {
    const auto [place, fresh] = places.emplace(payload.get(), places.size());
    if (fresh) {
      encode(*payload, *out.add_payloads());
    }
    return place->second;
  };
  const bool has_rssi = std::ranges::any_of(
      log.sent, [](const MessageLog::Sent& sent) { return sent.rssi.has_value(); });
  for (const auto& [id, payload, rssi] : log.sent) {
    add(id, *out.mutable_sent());
    out.add_sent(place_of(payload));
    if (has_rssi) {
      out.add_rssi(rssi.value_or(std::numeric_limits<double>::quiet_NaN()));
    }
  }
  for (const MessageLog::Frame& frame : log.frames) {
    pb::MessageLog::Frame& entry = *out.add_frames();
    add(frame.id, *entry.mutable_id());
    entry.set_time_ns(static_cast<std::uint64_t>(frame.time.count()));
    entry.set_size(frame.size);
    entry.set_network(frame.network);
    entry.set_payload(place_of(frame.payload));
  }
  for (const MessageId& id : log.delivered) {
    add(id, *out.mutable_delivered());
  }
}

void decode(const pb::MessageLog& in, std::size_t agents, MessageLog& log) {
  constexpr int id_size = 5;
  require(in.sent_size() % (id_size + 1) == 0 && in.delivered_size() % id_size == 0,
          "a message log is cut off");
  const auto id_at = [&](const google::protobuf::RepeatedField<std::uint32_t>& list, int at,
                         AgentId lowest_receiver = 1) {
    require(list[at] - 1 < agents && list[at + 1] >= lowest_receiver && list[at + 1] <= agents,
            "a logged message is of an agent that does not exist");
    return MessageId{list[at], list[at + 1], list[at + 2], list[at + 3], list[at + 4]};
  };
  std::vector<std::shared_ptr<const Payload>> payloads{nullptr};
  for (const pb::Payload& payload : in.payloads()) {
    payloads.push_back(std::make_shared<const Payload>(decode(payload)));
  }
  for (int at = 0; at < in.sent_size(); at += id_size + 1) {
    require(in.sent(at + id_size) < payloads.size(), "a logged message lacks its payload");
    log.sent.push_back({id_at(in.sent(), at), payloads[in.sent(at + id_size)]});
    if (const int place = at / (id_size + 1);
        place < in.rssi_size() && std::isfinite(in.rssi(place))) {
      log.sent.back().rssi = in.rssi(place);
    }
  }
  for (int at = 0; at < in.delivered_size(); at += id_size) {
    log.delivered.push_back(id_at(in.delivered(), at));
  }
  for (const pb::MessageLog::Frame& frame : in.frames()) {
    require(frame.id_size() == id_size && frame.payload() > 0 && frame.payload() < payloads.size(),
            "a logged frame is incomplete");
    log.frames.push_back({decode_time(frame.time_ns()), id_at(frame.id(), 0, 0), frame.size(),
                          payloads[frame.payload()], decode_network(frame.network())});
  }
}

float decode_air_load(float load) {
  require(load >= 0 && load <= 1, "a load on the air is out of range");
  return load;
}

NetworkId decode_network(std::uint32_t number) {
  require(number <= limits::networks, "a network is out of range");
  return static_cast<NetworkId>(number);
}

Time decode_time(std::uint64_t ns) {
  require(ns <= static_cast<std::uint64_t>(latest_time.count()), "a time is out of range");
  return Time{ns};
}

void encode(const ProgramEvent& event, pb::ProgramEvent& out) {
  out.set_time_ns(static_cast<std::uint64_t>(event.time.count()));
  out.set_agent(event.agent);
  out.set_process(event.process);
  out.set_kind(static_cast<pb::ProgramEvent::Kind>(event.kind));
  out.set_text(event.text);
}

ProgramEvent decode(const pb::ProgramEvent& event, std::size_t agents) {
  require(pb::ProgramEvent::Kind_IsValid(event.kind()) && event.agent() - 1 < agents,
          "a program's event has an unknown kind or agent");
  return {decode_time(event.time_ns()), event.agent(), event.process(),
          static_cast<ProgramEvent::Kind>(event.kind()), event.text()};
}

Params decode_vars(const std::string& json) {
  if (json.empty()) {
    return {};
  }
  const std::optional<Json> object = parse_exact_json(json);
  require(object && object->is_object(), "vars are no JSON object");
  Params vars = param_from(*object).map();
  try {
    for (auto& [name, value] : vars) {
      check_var(name, value);
    }
  } catch (const RunError& error) {
    throw MalformedMessage(error.what());
  }
  return vars;
}

void require_compact(const std::string& json, std::size_t most_bytes) {
  require(json.empty() || (json.size() <= most_bytes && compacted(json) == json),
          "a body or a disk is too large, or no compact JSON");
}

Cell decode_cell(std::int32_t x, std::int32_t y) {
  constexpr auto side = static_cast<std::int32_t>(limits::cells);
  require(x >= 0 && y >= 0 && x < side && y < side, "a cell lies off any grid");
  return {x, y};
}

Payload decode(const pb::Payload& payload) {
  Payload decoded{
      {payload.values().begin(), payload.values().end()}, payload.data(), payload.body()};
  require_compact(decoded.body, limits::payload_bytes);
  require(decoded.bytes() <= limits::payload_bytes, "a payload is too large");
  return decoded;
}

Drop decode(const pb::Drop& drop) {
  require(pb::Drop::Cause_IsValid(drop.cause()), "a drop has an unknown cause");
  return {drop.sender(), drop.receiver(), drop.sent(), static_cast<Cause>(drop.cause()),
          drop.number(), drop.copy()};
}

Status decode(pb::Status status) {
  require(pb::Status_IsValid(status), "an agent has an unknown status");
  return static_cast<Status>(status);
}

} // namespace covey
