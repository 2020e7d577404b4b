#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "covey/controller.hpp"
#include "model/link/message_stats.hpp"
#include "model/programs.hpp"
#include "model/turn.hpp"
#include "proto/basics.pb.h"
#include "util/errors.hpp"

namespace covey {

/// The version of the wire and control protocols.
inline constexpr std::uint32_t protocol_version = 1;

/// A message that parses, but breaks a rule of its protocol.
class MalformedMessage : public RunError {
public:
  using RunError::RunError;
};

/// Throws `MalformedMessage` unless `rule` holds.
inline void require(bool rule, const char* complaint) {
  if (!rule) {
    throw MalformedMessage(complaint);
  }
}

/// Whether `bytes` are a message of this type. It logs nothing.
bool parse(std::string_view bytes, google::protobuf::MessageLite& message);

void encode(Cell cell, pb::Cell& out);
void encode(const Reading& reading, pb::Reading& out);
void encode(const Payload& payload, pb::Payload& out);
void encode(const Drop& drop, pb::Drop& out);
void encode(const MessageLog& log, pb::MessageLog& out);
inline pb::Status encode(Status status) { return static_cast<pb::Status>(status); }

/// A cell that could lie on some grid.
Cell decode_cell(std::int32_t x, std::int32_t y);
inline Cell decode(const pb::Cell& cell) { return decode_cell(cell.x(), cell.y()); }
inline Reading decode(const pb::Reading& reading) { return {reading.feature(), reading.value()}; }
Payload decode(const pb::Payload& payload);
Drop decode(const pb::Drop& drop);
Status decode(pb::Status status);

/// Appends to `log`, for a swarm of that size.
void decode(const pb::MessageLog& in, std::size_t agents, MessageLog& log);

/// Vars, or changes of them, from a JSON object or from nothing.
Params decode_vars(const std::string& json);

/// Throws unless `json` is empty, or compact JSON of up to that size.
void require_compact(const std::string& json, std::size_t most_bytes);

float decode_air_load(float load);
NetworkId decode_network(std::uint32_t number);
Time decode_time(std::uint64_t ns);

void encode(const ProgramEvent& event, pb::ProgramEvent& out);
ProgramEvent decode(const pb::ProgramEvent& event, std::size_t agents);

} // namespace covey
