#include "process/line_protocol.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

#include <fmt/format.h>
#include <google/protobuf/stubs/strutil.h>
#include <nlohmann/json.hpp>

#include "util/errors.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

using Json = nlohmann::json;

// With a point, so that a language that tells 1 from 1.0 reads a float, and -0 keeps its sign.
void append(std::string& line, double value) {
  const std::size_t start = line.size();
  if (!std::isfinite(value)) {
    line += '"' + format_number(value) + '"';
    return;
  }
  fmt::format_to(std::back_inserter(line), "{}", value);
  line += line.find_first_of(".e", start) == std::string::npos ? ".0" : "";
}

void append(std::string& line, Cell cell) {
  fmt::format_to(std::back_inserter(line), R"({{"x":{},"y":{}}})", cell.x, cell.y);
}

void append(std::string& line, const Reading& reading) {
  fmt::format_to(std::back_inserter(line), R"({{"feature":{},"value":)", reading.feature);
  append(line, reading.value);
  line += '}';
}

void append(std::string& line, const Message& message);

template <class Items>
void append_list(std::string& line, std::string_view before, const Items& items) {
  line += before;
  line += '[';
  for (const auto& item : items) {
    line += line.back() == '[' ? "" : ",";
    append(line, item);
  }
  line += ']';
}

void append(std::string& line, const Message& message) {
  fmt::format_to(std::back_inserter(line), R"({{"from":{},"sent":{})", message.from, message.sent);
  append_list(line, R"(,"payload":{"values":)", message.payload.values);
  std::string data;
  google::protobuf::Base64Escape(message.payload.data, &data);
  line += R"(,"data":")" + data + R"("}})";
}

Json json_of(const Param& param) {
  if (const auto* number = std::get_if<double>(&param)) {
    const bool whole = std::abs(*number) < 0x1p53 && std::floor(*number) == *number;
    return whole ? Json(static_cast<std::int64_t>(*number)) : Json(*number);
  }
  if (const auto* list = std::get_if<std::vector<Param>>(&param)) {
    Json items = Json::array();
    std::ranges::transform(*list, std::back_inserter(items), json_of);
    return items;
  }
  if (const auto* map = std::get_if<Params>(&param)) {
    Json entries = Json::object();
    for (const auto& [name, entry] : *map) {
      entries[name] = json_of(entry);
    }
    return entries;
  }
  return std::holds_alternative<bool>(param) ? Json(param.flag()) : Json(param.text());
}

/// Python and others print NaN and Infinity bare, which JSON does not allow.
std::string with_quoted_non_numbers(std::string_view line) {
  std::string text;
  for (bool in_string = false; !line.empty();) {
    std::size_t length = 1;
    for (const std::string_view word : {"NaN", "Infinity", "-Infinity"}) {
      length = !in_string && line.starts_with(word) ? word.size() : length;
    }
    in_string = in_string != (line.front() == '"');
    text += fmt::format("{0}{1}{0}", length > 1 ? "\"" : "", line.substr(0, length));
    line.remove_prefix(length);
  }
  return text;
}

void check_keys(const Json& object, std::string_view name,
                const std::vector<std::string_view>& known) {
  if (!object.is_object()) {
    throw RunError(
        fmt::format("{} must be an object with the keys {}", name, fmt::join(known, ", ")));
  }
  for (const auto& entry : object.items()) {
    if (std::ranges::count(known, entry.key()) == 0) {
      throw RunError(fmt::format("{} has the unknown key {}; {}", name, excerpt(entry.key()),
                                 suggestion(entry.key(), known)));
    }
  }
}

/// Null for a key that is missing, which proto3 JSON treats alike.
const Json& entry_of(const Json& object, const char* key) {
  static const Json null;
  const auto found = object.find(key);
  return found == object.end() ? null : *found;
}

double number_in(const Json& value, std::string_view name) {
  if (value.is_number()) {
    return value.get<double>();
  }
  const std::string text = value.is_string() ? value.get<std::string>() : "";
  constexpr double infinity = std::numeric_limits<double>::infinity();
  for (const double special : {std::numeric_limits<double>::quiet_NaN(), infinity, -infinity}) {
    if (text == format_number(special)) {
      return special;
    }
  }
  if (const std::optional<double> number = parse_number(text)) {
    return *number;
  }
  throw RunError(fmt::format("{} holds something that is not a number", name));
}

void read_numbers(const Json& list, std::string_view name, std::vector<double>& numbers) {
  if (!list.is_array() && !list.is_null()) {
    throw RunError(fmt::format("{} must be a list of numbers, as in [0.5]", name));
  }
  numbers.clear();
  for (const Json& item : list) {
    numbers.push_back(number_in(item, name));
  }
}

void read_broadcast(const Json& broadcast, Payload& payload) {
  check_keys(broadcast, "broadcast", {"values", "data"});
  read_numbers(entry_of(broadcast, "values"), "broadcast.values", payload.values);
  const Json& data = entry_of(broadcast, "data");
  const std::string text = data.is_string() ? data.get<std::string>() : "";
  if (!(data.is_null() || data.is_string()) ||
      !(google::protobuf::Base64Unescape(text, &payload.data) ||
        google::protobuf::WebSafeBase64Unescape(text, &payload.data))) {
    throw RunError("broadcast.data must be bytes in base64");
  }
}

std::int32_t read_coordinate(const Json& value) {
  const double number = value.is_null() ? 0 : number_in(value, "move");
  if (std::floor(number) != number) {
    throw RunError("move must be a cell, with whole numbers");
  }
  return static_cast<std::int32_t>(std::clamp(number, -1.0, 1e9)); // Both ends are off any grid.
}

} // namespace

void write_request(const Start& start, std::string& line) {
  line = fmt::format(R"({{"start":{{"id":{},"agents":{},"cell":)", start.id, start.agents);
  append(line, start.cell);
  append_list(line, R"(,"state":)", start.state);
  line += fmt::format(R"(,"seed":{},"params":{}}}}})", start.seed,
                      json_of(start.params).dump(-1, ' ', false, Json::error_handler_t::replace));
  line += '\n';
}

void write_request(const Observation& observation, std::string& line) {
  line.clear();
  fmt::format_to(std::back_inserter(line), R"({{"step":{{"number":{},"cell":)", observation.number);
  append(line, observation.cell);
  append_list(line, R"(,"moves":)", observation.moves);
  append_list(line, R"(,"readings":)", observation.readings);
  append_list(line, R"(,"inbox":)", observation.inbox);
  line += "}}\n";
}

std::string error_line(const std::string& why) {
  return Json{{"error", why}}.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n';
}

void read_reply(std::string_view line, std::size_t features, Action& action) {
  Json reply = Json::parse(line, nullptr, false);
  if (reply.is_discarded()) {
    reply = Json::parse(with_quoted_non_numbers(line), nullptr, false);
  }
  if (!reply.is_object()) {
    throw RunError("that is not one JSON object; logs belong on standard error, and a reply on one "
                   "line");
  }
  check_keys(reply, "the reply", {"state", "broadcast", "move"});
  read_numbers(entry_of(reply, "state"), "state", action.state);
  if (action.state.size() != features) {
    throw RunError(
        fmt::format("its state has length {}, but needs one value per feature, which is {}",
                    action.state.size(), features));
  }
  if (const Json& broadcast = entry_of(reply, "broadcast"); broadcast.is_null()) {
    action.broadcast.reset();
  } else {
    read_broadcast(broadcast, action.broadcast ? *action.broadcast : action.broadcast.emplace());
  }
  action.move.reset();
  if (const Json& move = entry_of(reply, "move"); !move.is_null()) {
    check_keys(move, "move", {"x", "y"});
    action.move = {read_coordinate(entry_of(move, "x")), read_coordinate(entry_of(move, "y"))};
  }
}

} // namespace covey
