#include <array>

#include <fmt/core.h>

#include "config/movement/formats.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

/// Whether every line is whole waypoints of that many numbers, with times that never fall.
bool fits_waypoints_of(MovementText text, std::size_t numbers) {
  while (text.next_line()) {
    std::string_view rest = text.is_comment() ? "" : text.line();
    std::size_t count = 0;
    double before = -Bounds::infinity;
    for (std::string_view word; !(word = take_word(rest)).empty();) {
      if (count++ % numbers == 0) {
        text.count_point();
        const std::optional<double> seconds = parse_number(word);
        if (!seconds || *seconds < before) {
          return false;
        }
        before = *seconds;
      }
    }
    if (count % numbers != 0) {
      return false;
    }
  }
  return true;
}

/// BonnMotion gives a node that stands still one waypoint too, but all at the same time.
bool is_table_without_header(MovementText text) {
  std::optional<double> first;
  bool times_differ = false;
  while (text.next_line()) {
    std::string_view rest = text.line();
    if (text.is_comment()) {
      continue;
    }
    const std::optional<double> seconds = parse_number(take_word(rest));
    for (int words = 1; !take_word(rest).empty();) {
      if (++words > 4) {
        return false;
      }
    }
    times_differ = times_differ || (first && seconds && first != seconds);
    first = first ? first : seconds;
  }
  return times_differ;
}

std::uint32_t dimensions_by_content(const MovementText& text) {
  if (fits_waypoints_of(text, 4)) {
    text.fail_at(
        0, fmt::format("{}; write `dimensions: 2` or `dimensions: 3` beside `file`, or "
                       "put BonnMotion's .params file next to it",
                       fits_waypoints_of(text, 3)
                           ? "its lines could be `t x y` in 2D or `t x y z` in 3D"
                           : "its lines are not `t x y` in 2D, but could be `t x y z` in 3D"));
  }
  return 2;
}

Track read_bonnmotion_node(MovementText& text, std::uint32_t dimensions) {
  Track track;
  std::string_view rest = text.line();
  for (std::array<std::string_view, 4> words; !(words[0] = take_word(rest)).empty();) {
    for (std::size_t axis = 1; axis <= dimensions; ++axis) {
      words.at(axis) = take_word(rest);
    }
    text.count_point();
    const double seconds = text.seconds(words[0]);
    if (words.at(dimensions).empty()) {
      text.fail(fmt::format("the line ends within a waypoint, of which each has {}; if the file "
                            "was cut off, save it again",
                            dimensions == 2 ? "t, x and y" : "t, x, y and z"));
    }
    if (!track.points.empty() && seconds < track.points.back().seconds) {
      text.fail(fmt::format("the time goes back from {} to {}; put the waypoints in order, or "
                            "check `dimensions`",
                            track.points.back().seconds, seconds));
    }
    track.add({seconds,
               {text.coordinate(words[1], "x"), text.coordinate(words[2], "y"),
                dimensions == 3 ? text.height(text.coordinate(words[3], "z")) : 0}});
  }
  return track;
}

} // namespace

bool is_marked_3d(MovementText text) {
  return text.next_line() && without_blanks(text.line()) == "#3D";
}

Tracks read_bonnmotion(MovementText text, std::uint32_t dimensions) {
  if (is_table_without_header(text)) {
    text.fail_at(
        0, "has one position on each line, so it is a table and not BonnMotion's; give it "
           "a first line that names its columns, as in `time id x y`, with an id for each row");
  }
  dimensions = dimensions == 0 ? dimensions_by_content(text) : dimensions;
  Tracks tracks;
  while (text.next_line()) {
    if (!text.is_comment()) {
      tracks.push_back(read_bonnmotion_node(text, dimensions));
      tracks.back().node = std::to_string(tracks.size() - 1);
    }
  }
  return tracks;
}

} // namespace covey
