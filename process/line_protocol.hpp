#pragma once

#include <string>
#include <string_view>

#include "covey/controller.hpp"

/// The JSON form of proto/controller.proto. Protobuf's own JSON code would cost more than a step of
/// most programs.
namespace covey {

/// These replace `line` with a request and its line end.
void write_request(const Start& start, std::string& line);
void write_request(const Observation& observation, std::string& line);

/// A line that says why a request was of no use.
std::string error_line(const std::string& why);

/// Replaces `action`. Throws `RunError` with what is wrong and its likely cause.
void read_reply(std::string_view line, std::size_t features, Action& action);

} // namespace covey
