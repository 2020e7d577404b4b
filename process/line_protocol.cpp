#include "process/line_protocol.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

#include <fmt/format.h>

#include "util/base64.hpp"
#include "util/errors.hpp"
#include "util/json.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

/// A reply may have very many keys, which only a sorted map takes in proportionate time.
using Reply = nlohmann::json;

// These overwrite what `out` held, in its memory.

void set_cell(Json& out, Cell cell) {
  out["x"] = cell.x;
  out["y"] = cell.y;
}

template <class Items, class Set>
void set_list(Json& out, const Items& items, Set set) {
  if (!out.is_array()) {
    out = Json::array();
  }
  auto& list = out.get_ref<Json::array_t&>();
  list.resize(items.size());
  for (std::size_t i = 0; i < items.size(); ++i) {
    set(list[i], items[i]);
  }
}

void set_reading(Json& out, const Reading& reading) {
  out["feature"] = reading.feature;
  out["value"] = reading.value;
}

void set_message(Json& out, const Message& message) {
  out["from"] = message.from;
  out["sent"] = message.sent;
  Json& payload = out["payload"];
  set_list(payload["values"], message.payload.values,
           [](Json& item, double value) { item = value; });
  payload["data"] = to_base64(message.payload.data);
}

Json param_json(const Param& param) {
  if (!param.exact.empty()) {
    return verbatim_json(param.exact);
  }
  if (const auto* number = std::get_if<double>(&param)) {
    // Below 1e16 a stored scenario spells a whole number in digits.
    const bool whole = std::abs(*number) < 1e16 && std::floor(*number) == *number;
    return whole ? Json(static_cast<std::int64_t>(*number)) : Json(*number);
  }
  if (const auto* list = std::get_if<std::vector<Param>>(&param)) {
    return json_list(*list, param_json);
  }
  if (const auto* map = std::get_if<Params>(&param)) {
    Json::object_t entries;
    for (const auto& [name, entry] : *map) {
      entries.emplace_back(name, param_json(entry));
    }
    return entries;
  }
  return std::holds_alternative<bool>(param) ? Json(param.flag()) : Json(param.text());
}

void write_line(const Json& request, std::string& line) {
  line.clear();
  append_json(line, request, JsonStyle::with_points);
  line += '\n';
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

void check_keys(const Reply& object, std::string_view name,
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
const Reply& entry_of(const Reply& object, const char* key) {
  static const Reply null;
  const auto found = object.find(key);
  return found == object.end() ? null : *found;
}

double number_in(const Reply& value, std::string_view name) {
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

void read_numbers(const Reply& list, std::string_view name, std::vector<double>& numbers) {
  if (!list.is_array() && !list.is_null()) {
    throw RunError(fmt::format("{} must be a list of numbers, as in [0.5]", name));
  }
  numbers.clear();
  for (const Reply& item : list) {
    numbers.push_back(number_in(item, name));
  }
}

void read_broadcast(const Reply& broadcast, Payload& payload) {
  check_keys(broadcast, "broadcast", {"values", "data"});
  read_numbers(entry_of(broadcast, "values"), "broadcast.values", payload.values);
  const Reply& data = entry_of(broadcast, "data");
  std::optional<std::string> bytes = from_base64(data.is_string() ? data.get<std::string>() : "");
  if (!(data.is_null() || data.is_string()) || !bytes) {
    throw RunError("broadcast.data must be bytes in base64");
  }
  payload.data = std::move(*bytes);
}

std::int32_t read_coordinate(const Reply& value) {
  const double number = value.is_null() ? 0 : number_in(value, "move");
  if (std::floor(number) != number) {
    throw RunError("move must be a cell, with whole numbers");
  }
  return static_cast<std::int32_t>(std::clamp(number, -1.0, 1e9)); // Both ends are off any grid.
}

} // namespace

void write_request(const Start& start, std::string& line) {
  Json cell;
  set_cell(cell, start.cell);
  write_line(json_object("start", json_object("id", start.id, "agents", start.agents, "cell", cell,
                                              "state", start.state, "seed", start.seed, "params",
                                              param_json(start.params))),
             line);
}

// Building the tree anew at every step would add a tenth to the round trip of a quick program.
void write_request(const Observation& observation, std::string& line) {
  thread_local Json request;
  Json& step = request["step"];
  step["number"] = observation.number;
  set_cell(step["cell"], observation.cell);
  set_list(step["moves"], observation.moves, set_cell);
  set_list(step["readings"], observation.readings, set_reading);
  set_list(step["inbox"], observation.inbox, set_message);
  write_line(request, line);
}

std::string error_line(const std::string& why) {
  return json_text(json_object("error", why)) + '\n';
}

void read_reply(std::string_view line, std::size_t features, Action& action) {
  Reply reply = Reply::parse(line, nullptr, false);
  if (reply.is_discarded()) {
    reply = Reply::parse(with_quoted_non_numbers(line), nullptr, false);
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
  if (const Reply& broadcast = entry_of(reply, "broadcast"); broadcast.is_null()) {
    action.broadcast.reset();
  } else {
    read_broadcast(broadcast, action.broadcast ? *action.broadcast : action.broadcast.emplace());
  }
  action.move.reset();
  if (const Reply& move = entry_of(reply, "move"); !move.is_null()) {
    check_keys(move, "move", {"x", "y"});
    action.move = {read_coordinate(entry_of(move, "x")), read_coordinate(entry_of(move, "y"))};
  }
}

} // namespace covey
