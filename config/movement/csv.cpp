#include <array>
#include <map>

#include <fmt/format.h>

#include "config/movement/formats.hpp"
#include "util/encoding.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

enum Column : std::uint8_t { time_column, id_column, x_column, y_column };

/// Each column's own name comes first. The last are SUMO's.
const std::array<std::vector<std::string_view>, 4> column_names{{
    {"time", "t", "timestamp", "timestep_time"},
    {"id", "node", "node_id", "agent", "robot", "vehicle_id"},
    {"x", "vehicle_x"},
    {"y", "vehicle_y"},
}};

/// A column's name without a unit in brackets, as long as that is the one which Covey expects.
std::string plain_column_name(std::string_view field) {
  std::string name = lower_case(field);
  for (const std::string_view unit : {"(s)", "[s]", "(m)", "[m]", "_s", "_m"}) {
    if (name.ends_with(unit)) {
      return std::string{without_blanks(name.erase(name.size() - unit.size()))};
    }
  }
  return name;
}

/// Numbers sort by value, and names as people count: robot2 before robot10.
std::pair<double, std::string> node_order(std::string_view id) {
  if (const std::optional<double> number = parse_number(id); number && std::abs(*number) < 0x1p53) {
    return {*number, ""};
  }
  constexpr std::string_view digits = "0123456789";
  constexpr std::size_t width = 24;
  std::string key;
  for (std::string_view rest = id; !rest.empty();) {
    const std::size_t length = std::min(rest.find_first_not_of(digits), rest.size());
    key.append(length == 0 ? 0 : width - std::min(width, length), '0');
    key += rest.substr(0, std::max<std::size_t>(length, 1));
    rest.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return {Bounds::infinity, key.append(1, '\0').append(id)};
}

std::string with_points(std::string_view number) {
  std::string text{number};
  std::ranges::replace(text, ',', '.');
  return text;
}

class CsvMovementReader {
public:
  explicit CsvMovementReader(MovementText& text) : text_(text) {}

  Tracks read() {
    read_header();
    while (text_.next_line()) {
      text_.is_comment() ? warn_if_like_row() : read_row();
    }
    warn_of_like_ids();
    if (comma_line_ != 0 && commas_may_group_) {
      text_.warn_at(comma_line_, "commas are read as decimal marks; if they group thousands, save "
                                 "the numbers without them");
    }
    Tracks tracks;
    for (auto& [order, node] : nodes_) {
      tracks.push_back(track_of(std::exchange(node, {})));
    }
    return tracks;
  }

  /// Goes to the header, and says how many of the columns it has.
  std::size_t find_header() {
    // A comment is the header only if no other follows.
    std::optional<MovementText> comment;
    while (text_.next_line() && (text_.is_comment() || text_.line().starts_with("sep=") ||
                                 text_.line().starts_with("\"sep="))) {
      comment = text_.is_comment() ? std::optional{text_} : comment;
    }
    if (split_header() < places_.size() && comment) {
      std::swap(text_, *comment);
      if (split_header() < places_.size()) {
        text_ = *comment;
      }
    }
    return split_header();
  }

private:
  struct Row {
    TrackPoint point;
    std::size_t line = 0;
  };

  struct Rows {
    std::string id;
    std::vector<Row> rows;
  };

  /// False if a quote is still open at the end. The fields keep their doubled quotes.
  bool split_fields(std::string_view line) {
    fields_.clear();
    bool is_quoted = false;
    for (std::size_t start = 0, at = 0; at <= line.size(); ++at) {
      if (at < line.size() && line[at] == '"' &&
          (is_quoted || line[line.find_first_not_of(' ', start)] == '"')) {
        is_quoted = !is_quoted;
      } else if (at == line.size() || (!is_quoted && line[at] == separator_)) {
        std::string_view field = without_blanks(line.substr(start, at - start));
        if (field.size() > 1 && field.front() == '"' && field.back() == '"') {
          field = without_blanks(field.substr(1, field.size() - 2));
        }
        if (!field.empty() || separator_ != ' ') {
          fields_.push_back(field);
        }
        start = at + 1;
      }
    }
    return !is_quoted;
  }

  /// Where the fields have that column; there may be several.
  std::vector<std::size_t> places_of(std::size_t column) const {
    std::vector<std::size_t> places;
    for (const std::string_view name : column_names.at(column)) {
      for (std::size_t place = 0; place < fields_.size(); ++place) {
        if (plain_column_name(fields_[place]) == name) {
          places.push_back(place);
        }
      }
      if (!places.empty()) {
        break;
      }
    }
    return places;
  }

  /// Splits the line by the separator that finds the most columns, and says how many.
  std::size_t split_header() {
    constexpr std::size_t longest = 100'000;
    std::string_view line = text_.line().substr(0, longest);
    line.remove_prefix(text_.is_comment() ? line.find('#') + 1 : 0); // As NumPy writes it.
    std::pair<std::size_t, char> best{0, ','};
    for (const char separator : {',', ';', '\t', '|', ' '}) {
      separator_ = separator;
      split_fields(line);
      std::size_t found = 0;
      for (std::size_t column = 0; column < places_.size(); ++column) {
        found += places_of(column).empty() ? 0U : 1U;
      }
      best = found > best.first ? std::pair{found, separator} : best;
    }
    separator_ = best.second;
    split_fields(line);
    return best.first;
  }

  void read_header() {
    if (find_header() == 0) {
      text_.fail(fmt::format(
          "{} begins no movement that Covey knows; name an ns-2 or BonnMotion file, or a CSV file "
          "whose first line has the columns time, id, x and y",
          excerpt(text_.line())));
    }
    width_ = fields_.size();
    for (std::size_t column = 0; column < places_.size(); ++column) {
      const std::vector<std::size_t> places = places_of(column);
      if (places.size() != 1) {
        text_.fail(fmt::format("the header has {} column `{}`; it needs one each of time, id, x "
                               "and y, in seconds and metres, so convert and rename any that is in "
                               "another unit. It has {}",
                               places.empty() ? "no" : "more than one", column_names.at(column)[0],
                               printable(fmt::to_string(fmt::join(fields_, ", ")), 100)));
      }
      places_.at(column) = places.front();
    }
  }

  /// With a point for a decimal comma. Were both in one file, either might group thousands.
  std::string number_at(Column column) {
    const std::string_view field = fields_[places_.at(column)];
    const bool has_comma = field.find(',') != std::string::npos;
    comma_line_ = has_comma && comma_line_ == 0 ? text_.line_number() : comma_line_;
    commas_may_group_ =
        commas_may_group_ &&
        (!has_comma || (field.size() - field.find(',') == 4 && !field.starts_with('0')));
    has_points_ = has_points_ || field.find('.') != std::string::npos;
    if (has_points_ && comma_line_ != 0) {
      text_.fail(fmt::format("the numbers have points, and on line {} a comma, so one of them may "
                             "group thousands; save them with one decimal mark and no grouping",
                             comma_line_));
    }
    return with_points(field);
  }

  void read_row() {
    constexpr int most_lines = 100;
    const std::size_t line = text_.line_number();
    for (int lines = 1; !split_fields(text_.line()); ++lines) {
      if (lines == most_lines || !text_.extend_line()) {
        text_.fail_at(line, "a quote is never closed; close or remove it");
      }
    }
    if (std::ranges::all_of(fields_, &std::string_view::empty) || is_header_again()) {
      return;
    }
    while (fields_.size() > width_ && fields_.back().empty()) {
      fields_.pop_back();
    }
    if (fields_.size() > width_ || fields_.size() <= std::ranges::max(places_)) {
      text_.fail(fmt::format("this row has {}, and the header {}; {}",
                             counted(fields_.size(), "field"), width_,
                             fields_.size() > width_ && separator_ == ','
                                 ? "with decimal commas, separate the fields by semicolons"
                                 : "mend or remove it"));
    }
    const std::string_view id = fields_[places_[id_column]];
    if (id.empty()) {
      text_.fail("the id is missing; fill it in, or remove the line");
    }
    text_.count_point();
    const std::string number = with_points(id);
    Rows& node = nodes_[node_order(parse_number(number) ? number : id)];
    if (node.rows.empty()) {
      node.id = printable(mark_invalid_utf8(id), 40);
    }
    node.rows.push_back(
        {{text_.seconds(number_at(time_column)),
          {text_.coordinate(number_at(x_column), "x"), text_.coordinate(number_at(y_column), "y")}},
         line});
  }

  /// A spreadsheet's #N/A begins so too, and an id may.
  void warn_if_like_row() {
    split_fields(text_.line());
    if (fields_.size() == width_ && parse_number(with_points(fields_[places_[y_column]])) &&
        !has_warned_of_comment_) {
      has_warned_of_comment_ = true;
      text_.warn_at(text_.line_number(),
                    "this row begins with #, so it and any like it are left out as comments; to "
                    "keep one, mend its first field or put that in quotes");
    }
  }

  void warn_of_like_ids() const {
    std::map<std::string, const Rows*> by_letters;
    for (const auto& [order, node] : nodes_) {
      std::string letters = lower_case(node.id);
      letters.erase(letters.find_last_not_of('.') + 1);
      if (const auto [first, is_new] = by_letters.emplace(letters, &node);
          !is_new && first->second->id != node.id) {
        text_.warn_at(node.rows.front().line,
                      fmt::format("{} and {} are two nodes; if they are one, spell them alike",
                                  excerpt(first->second->id), excerpt(node.id)));
        return;
      }
    }
  }

  /// Files that were joined have it several times.
  bool is_header_again() const {
    return fields_.size() == width_ && !parse_number(fields_[places_[x_column]]) &&
           places_of(x_column) == std::vector{places_[x_column]};
  }

  Track track_of(Rows node) const {
    std::ranges::stable_sort(node.rows, {}, [](const Row& row) { return row.point.seconds; });
    Track track{node.id};
    for (const Row* before = nullptr; const Row& row : node.rows) {
      if (before != nullptr && before->point.seconds == row.point.seconds &&
          before->point != row.point) {
        text_.fail_at(row.line, fmt::format("node {} is in two places at the same time, {} s, here "
                                            "and on line {}; remove one",
                                            node.id, row.point.seconds, before->line));
      }
      track.add(row.point);
      before = &row;
    }
    return track;
  }

  MovementText& text_;
  char separator_ = ',';
  std::size_t width_ = 0;
  std::array<std::size_t, 4> places_{}; ///< By `Column`.
  std::vector<std::string_view> fields_;
  std::size_t comma_line_ = 0; ///< The first with a comma in a number.
  bool commas_may_group_ = true;
  bool has_points_ = false;
  bool has_warned_of_comment_ = false;
  std::map<std::pair<double, std::string>, Rows> nodes_;
};

} // namespace

Tracks read_csv_movement(MovementText text) { return CsvMovementReader{text}.read(); }

bool has_csv_header(MovementText text) {
  return CsvMovementReader{text}.find_header() == column_names.size();
}

} // namespace covey
