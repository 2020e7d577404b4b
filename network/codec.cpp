#include "network/codec.hpp"

#include "model/limits.hpp"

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
}

void encode(const Drop& drop, pb::Drop& out) {
  out.set_sender(drop.from);
  out.set_receiver(drop.to);
  out.set_sent(drop.sent);
  out.set_cause(static_cast<pb::Drop::Cause>(drop.cause));
}

Cell decode_cell(std::int32_t x, std::int32_t y) {
  constexpr auto side = static_cast<std::int32_t>(limits::cells);
  require(x >= 0 && y >= 0 && x < side && y < side, "a cell lies off any grid");
  return {x, y};
}

Payload decode(const pb::Payload& payload) {
  Payload decoded{{payload.values().begin(), payload.values().end()}, payload.data()};
  require(decoded.bytes() <= limits::payload_bytes, "a payload is too large");
  return decoded;
}

Drop decode(const pb::Drop& drop) {
  require(pb::Drop::Cause_IsValid(drop.cause()), "a drop has an unknown cause");
  return {drop.sender(), drop.receiver(), drop.sent(), static_cast<Cause>(drop.cause())};
}

Status decode(pb::Status status) {
  require(pb::Status_IsValid(status), "an agent has an unknown status");
  return static_cast<Status>(status);
}

} // namespace covey
