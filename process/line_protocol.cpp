#include "process/line_protocol.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <ranges>

#include <fmt/format.h>

#include "model/movement/geometry.hpp"
#include "model/payload_json.hpp"
#include "util/base64.hpp"
#include "util/errors.hpp"
#include "util/exact_json.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

using Reply = Json;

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

void set_payload(Json& out, const Payload& payload) {
  if (payload.body.empty() && out.size() == 2 && out.contains("values") && out.contains("data")) {
    set_list(out["values"], payload.values, [](Json& item, double value) { item = value; });
    out["data"] = to_base64(payload.data);
  } else {
    out = payload_json(payload);
  }
}

void set_message(Json& out, const Message& message) {
  out["from"] = message.from;
  out["sent"] = message.sent;
  set_payload(out["payload"], message.payload);
  if (message.rssi) {
    out["rssi"] = *message.rssi;
  } else if (out.size() > 3) {
    out.erase("rssi");
  }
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
    const bool quote = length > 1;
    length = in_string && line.front() == '\\' ? std::min<std::size_t>(2, line.size()) : length;
    in_string = in_string != (line.front() == '"');
    text += fmt::format("{0}{1}{0}", quote ? "\"" : "", line.substr(0, length));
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

/// Null for a key that is missing. Of a repeated one, the last counts.
const Reply* find_entry(const Reply& object, std::string_view key) {
  for (const auto& [name, value] : std::views::reverse(object.get_ref<const Json::object_t&>())) {
    if (name == key) {
      return &value;
    }
  }
  return nullptr;
}

/// The same as JSON's null, which proto3 JSON treats alike.
const Reply& entry_of(const Reply& object, std::string_view key) {
  static const Reply null;
  const Reply* found = find_entry(object, key);
  return found == nullptr ? null : *found;
}

/// For a key that may hold any JSON, null included. Empty if it is missing.
std::string json_at(const Reply& object, std::string_view key) {
  const Reply* found = find_entry(object, key);
  return found == nullptr ? "" : compact_json(*found);
}

double number_in(const Reply& value, std::string_view name) {
  if (value.is_number()) {
    return value.get<double>();
  }
  const std::string text = value.is_string() ? value.get<std::string>() : json_text(value);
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

void read_payload(const Reply& given, std::string_view name, Payload& payload) {
  check_keys(given, name, {"values", "data", "body"});
  read_numbers(entry_of(given, "values"),
               name == "broadcast" ? "broadcast.values" : "a payload's values", payload.values);
  const Reply& data = entry_of(given, "data");
  std::optional<std::string> bytes = from_base64(data.is_string() ? data.get<std::string>() : "");
  if (!(data.is_null() || data.is_string()) || !bytes) {
    throw RunError(fmt::format("{}.data must be bytes in base64", name));
  }
  payload.data = std::move(*bytes);
  payload.body = json_at(given, "body");
}

void read_outbox(const Reply& send, std::vector<Outgoing>& outbox) {
  if (!send.is_array() && !send.is_null()) {
    throw RunError(R"(send must be a list, as in [{"to": 2, "payload": {"body": "hello"}}])");
  }
  for (const Reply& message : send) {
    check_keys(message, "an entry of send", {"to", "payload"});
    Outgoing& outgoing = outbox.emplace_back();
    if (const Reply& to = entry_of(message, "to"); !to.is_null()) {
      const double id = number_in(to, "send.to");
      if (std::floor(id) != id || id < 0 || id > std::numeric_limits<AgentId>::max()) {
        throw RunError("send.to must be an agent's number, or be left out for every peer");
      }
      outgoing.to = static_cast<AgentId>(id);
    }
    read_payload(entry_of(message, "payload"), "send.payload", outgoing.payload);
  }
}

Params read_vars(const Reply& report) {
  if (!report.is_object() && !report.is_null()) {
    throw RunError(R"(report must be an object, as in {"role": "leader"})");
  }
  return report.is_null() ? Params{} : param_from(report).map();
}

std::int32_t read_coordinate(const Reply& value) {
  const double number = value.is_null() ? 0 : number_in(value, "move");
  if (std::floor(number) != number) {
    throw RunError("move must be a cell, with whole numbers");
  }
  return static_cast<std::int32_t>(std::clamp(number, -1.0, 1e9)); // Both ends are off any grid.
}

void set_fix(Json& step, const PositionFix* fix) {
  constexpr std::size_t keys_without_fix = 5;
  for (const char* key : {"position", "velocity", "latitude", "longitude"}) {
    if (step.size() > keys_without_fix) {
      step.erase(key);
    }
  }
  if (fix != nullptr) {
    step["position"] = fix->position;
    step["velocity"] = fix->velocity;
  }
  if (fix != nullptr && fix->latitude && fix->longitude) {
    step["latitude"] = *fix->latitude;
    step["longitude"] = *fix->longitude;
  }
}

std::optional<MotionCommand> read_command(const Reply& reply) {
  using Kind = MotionCommand::Kind;
  std::optional<MotionCommand> command;
  for (const Kind kind : {Kind::velocity, Kind::go_to, Kind::pose}) {
    const Reply& given = entry_of(reply, name_of(kind));
    if (given.is_null() || (given.is_array() && given.empty())) {
      continue;
    }
    if (command) {
      throw RunError(
          fmt::format("it has both {} and {}; give one", name_of(command->kind), name_of(kind)));
    }
    if (!given.is_array() || given.size() < 2 || given.size() > 3) {
      throw RunError(
          fmt::format("{} must be [x, y, z] or [x, y], as in [1.5, 0, 0]", name_of(kind)));
    }
    command = {kind};
    std::transform(given.begin(), given.end(), command->value.begin(),
                   [&](const Reply& part) { return number_in(part, name_of(kind)); });
  }
  return command;
}

} // namespace

void write_request(const Start& start, std::string& line) {
  Json cell;
  set_cell(cell, start.cell);
  Json fields = json_object("id", start.id, "agents", start.agents, "cell", cell, "state",
                            start.state, "seed", start.seed, "params", json_from(start.params));
  if (!start.disk.empty()) {
    fields["saved"] = verbatim_json(start.disk);
  }
  if (start.map) {
    fields["map"] = json_object("width", start.map->width(), "height", start.map->height(), "rows",
                                start.map->rows);
  }
  if (start.range) {
    fields["range"] = *start.range;
  }
  write_line(json_object("start", std::move(fields)), line);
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
  set_fix(step, observation.fix);
  write_line(request, line);
}

std::string error_line(const std::string& why) {
  return json_text(json_object("error", why)) + '\n';
}

void read_reply(std::string_view line, std::size_t features, Action& action) {
  constexpr std::size_t around_a_body = 4; // The reply, `send`, a message and its payload.
  std::optional<Reply> parsed = parse_exact_json(line, around_a_body);
  if (!parsed) {
    parsed = parse_exact_json(with_quoted_non_numbers(line), around_a_body);
  }
  if (!parsed || !parsed->is_object()) {
    throw RunError(std::ranges::count(line, '[') + std::ranges::count(line, '{') >
                           std::ptrdiff_t{most_json_depth}
                       ? fmt::format("that is not one JSON object, or it nests more than {} deep",
                                     most_json_depth)
                       : "that is not one JSON object; logs belong on standard error, and a reply "
                         "on one line");
  }
  const Reply& reply = *parsed;
  check_keys(reply, "the reply",
             {"state", "broadcast", "move", "send", "save", "report", "velocity", "go_to", "pose"});
  action.command = read_command(reply);
  read_outbox(entry_of(reply, "send"), action.outbox);
  action.disk = json_at(reply, "save");
  action.vars = read_vars(entry_of(reply, "report"));
  read_numbers(entry_of(reply, "state"), "state", action.state);
  if (action.state.size() != features) {
    throw RunError(
        fmt::format("its state has length {}, but needs one value per feature, which is {}",
                    action.state.size(), features));
  }
  if (const Reply& broadcast = entry_of(reply, "broadcast"); broadcast.is_null()) {
    action.broadcast.reset();
  } else {
    read_payload(broadcast, "broadcast",
                 action.broadcast ? *action.broadcast : action.broadcast.emplace());
  }
  action.move.reset();
  if (const Reply& move = entry_of(reply, "move"); !move.is_null()) {
    check_keys(move, "move", {"x", "y"});
    action.move = {read_coordinate(entry_of(move, "x")), read_coordinate(entry_of(move, "y"))};
  }
}

} // namespace covey
