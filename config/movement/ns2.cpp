#include <cmath>
#include <map>

#include <fmt/core.h>

#include "config/movement/formats.hpp"
#include "model/limits.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

/// A `setdest`, or a `set` that makes a node jump along one axis.
struct Ns2Order {
  enum class Kind : std::uint8_t { go, set_x, set_y };

  double seconds = 0;
  Kind kind = Kind::go;
  Point to;
  double speed = 0;
};

struct Ns2Node {
  std::size_t first_line = 0;
  std::optional<double> x;
  std::optional<double> y;
  double z = 0;
  std::vector<Ns2Order> orders;
};

/// Where a node that sets out from there arrives, and when.
TrackPoint arrival(const TrackPoint& from, const Ns2Order& order) {
  if (order.speed == 0) {
    return from;
  }
  const double takes = metres_between(from.position, order.to) / order.speed;
  const double has = limits::track_seconds - from.seconds;
  return takes <= has
             ? TrackPoint{std::min(from.seconds + takes, limits::track_seconds), order.to}
             : TrackPoint{limits::track_seconds, between(from.position, order.to, has / takes)};
}

// Each order ends the move that is under way. Of two at one time, the later line counts.
void follow_orders(Point start, const std::vector<Ns2Order>& orders, Track& track) {
  TrackPoint goal{std::min(orders.empty() ? 0 : orders.front().seconds, 0.0), start};
  track.add(goal);
  for (const Ns2Order& order : orders) {
    if (goal.seconds < order.seconds) {
      track.add(goal);
    }
    TrackPoint here{order.seconds, position_on_leg(track.points.back(), goal, order.seconds)};
    track.add(here);
    if (order.kind == Ns2Order::Kind::go) {
      goal = arrival(here, order);
      continue;
    }
    (order.kind == Ns2Order::Kind::set_x ? here.position.x : here.position.y) = order.to.x;
    track.add(goal = here);
  }
  track.add(goal);
}

class Ns2Reader {
public:
  explicit Ns2Reader(MovementText& text) : text_(text) {}

  Tracks read() {
    while (text_.next_line()) {
      // A semicolon ends a command, and a comment can only begin where one could.
      std::string_view rest = text_.line();
      for (std::string_view command; !(command = take_word(rest, ";")).empty() &&
                                     !without_blanks(command).starts_with('#');) {
        read_command(without_blanks(command.substr(0, command.find('#'))));
      }
    }
    Tracks tracks;
    for (auto& [number, node] : nodes_) {
      std::ranges::stable_sort(node.orders, {}, &Ns2Order::seconds);
      follow_orders(start_of(number, node), node.orders,
                    tracks.emplace_back(Track{std::to_string(number)}));
      for (TrackPoint& point : tracks.back().points) {
        point.position.z = node.z;
      }
      node = {};
    }
    return tracks;
  }

private:
  /// A node may also come into being with a `set` that has a time.
  Point start_of(std::uint64_t number, Ns2Node& node) const {
    for (const Ns2Order& order : node.orders) {
      if (order.seconds == node.orders.front().seconds && order.kind != Ns2Order::Kind::go) {
        std::optional<double>& axis = order.kind == Ns2Order::Kind::set_x ? node.x : node.y;
        axis = axis.value_or(order.to.x);
      }
    }
    if (!node.x || !node.y) {
      text_.fail_at(node.first_line,
                    fmt::format("node {0} has no start; add the line $node_({0}) set {1}_ 0.0, "
                                "with its own {1}",
                                number, node.x ? 'Y' : 'X'));
    }
    return {*node.x, *node.y};
  }

  void read_command(std::string_view command) {
    std::string_view rest = command;
    const std::string_view first = take_word(rest);
    if (!first.starts_with("$ns") || take_word(rest) != "at") {
      read_order(command, std::nullopt);
      return;
    }
    const double seconds = text_.seconds(take_word(rest));
    rest = without_blanks(rest);
    if (rest.starts_with('"') || rest.starts_with('{')) {
      if (rest.size() < 2 || rest.back() != (rest.front() == '{' ? '}' : '"')) {
        text_.fail("this command is not closed; if the file was cut off, save it again");
      }
      rest = rest.substr(1, rest.size() - 2);
    }
    read_order(rest, seconds);
  }

  void read_order(std::string_view command, std::optional<double> seconds) {
    std::string_view rest = command;
    std::string_view object = take_word(rest);
    object.remove_prefix(object.starts_with('\\') ? 1 : 0);
    const std::string_view verb = take_word(rest);
    const std::string_view axis = verb == "set" ? take_word(rest) : "";
    if (verb != "setdest" && axis != "X_" && axis != "Y_" && axis != "Z_") {
      if (!moves_nothing(object, verb)) {
        text_.fail(fmt::format("{} is no ns-2 movement, which has only lines such as $node_(0) set "
                               "X_ 1.5 and $ns_ at 2.0 \"$node_(0) setdest 10 20 1.5\"; mend or "
                               "remove it",
                               excerpt(command)));
      }
      return;
    }
    text_.count_point();
    Ns2Node& node = node_of(object);
    if (verb == "setdest") {
      node.orders.push_back(read_setdest(rest, seconds.value_or(0)));
    } else if (const double at = text_.coordinate(take_word(rest), axis); axis == "Z_") {
      node.z = text_.height(at);
      if (seconds && text_.wants_heights()) {
        text_.fail(
            "a height changes here, which `setdest` cannot follow; remove `heights`, or use CSV");
      }
    } else if (seconds) {
      node.orders.push_back(
          {*seconds, axis == "X_" ? Ns2Order::Kind::set_x : Ns2Order::Kind::set_y, {at, at}});
    } else {
      (axis == "X_" ? node.x : node.y) = at;
    }
    if (!take_word(rest).empty()) {
      text_.fail(fmt::format("{} has too many words; `setdest` takes x, y and a speed, and `set` "
                             "one number",
                             excerpt(command)));
    }
  }

  Ns2Order read_setdest(std::string_view& words, double seconds) const {
    const Ns2Order order{
        .seconds = seconds,
        .to = {text_.coordinate(take_word(words), "x"), text_.coordinate(take_word(words), "y")},
        .speed = text_.number(take_word(words), "the speed")};
    if (order.speed < 0) {
      text_.fail("the speed is below 0; give it in metres a second, without a sign");
    }
    return order;
  }

  /// What the generators of such files write besides.
  static bool moves_nothing(std::string_view object, std::string_view verb) {
    static const std::vector<std::string_view> verbs{"start", "stop",  "reset", "random-motion",
                                                     "color", "label", "shape", "on",
                                                     "off",   "halt",  "run",   "initial_node_pos"};
    return object.empty() || object.starts_with("$god") || object == "set" || object == "puts" ||
           (object.starts_with('$') && std::ranges::count(verbs, verb) > 0);
  }

  Ns2Node& node_of(std::string_view object) {
    const std::size_t open = std::min(object.find('('), object.size() - 1);
    const std::optional<std::uint64_t> number =
        parse_whole(object.substr(open + 1, object.size() - open - 2));
    if (!object.starts_with('$') || !object.ends_with(')') || !number) {
      text_.fail(fmt::format("{} is no node; write its number, as in $node_(0)", excerpt(object)));
    }
    return nodes_.try_emplace(*number, Ns2Node{text_.line_number()}).first->second;
  }

  MovementText& text_;
  std::map<std::uint64_t, Ns2Node> nodes_;
};

} // namespace

Tracks read_ns2(MovementText text) { return Ns2Reader{text}.read(); }

} // namespace covey
