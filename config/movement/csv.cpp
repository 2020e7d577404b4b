#include <array>
#include <map>

#include <fmt/format.h>
#include <set>

#include "config/movement/csv_columns.hpp"
#include "config/movement/formats.hpp"
#include "util/encoding.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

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

  Tracks read(std::string_view header) {
    read_header(header);
    while (text_.next_line()) {
      text_.is_comment() ? warn_if_like_row() : read_row();
    }
    warn_of_like_ids();
    warn_of_unnamed_id();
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

  /// Goes to the header, or to what comes nearest to one.
  const CsvColumns& find_header() {
    // A comment is the header only if no other follows.
    std::optional<MovementText> comment;
    while (text_.next_line() && (text_.is_comment() || text_.line().starts_with("sep=") ||
                                 text_.line().starts_with("\"sep="))) {
      comment = text_.is_comment() ? std::optional{text_} : comment;
    }
    if (const std::size_t score = split_header(); comment) {
      std::swap(text_, *comment);
      if (split_header() <= score || !columns_.suffices()) {
        text_ = *comment;
      }
    }
    split_header();
    return columns_;
  }

private:
  using Column = CsvColumns::Column;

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

  /// Splits the line by the separator that finds the most columns, and says how many.
  std::size_t split_header() {
    constexpr std::size_t longest = 100'000;
    std::string_view line = text_.line().substr(0, longest);
    line.remove_prefix(text_.is_comment() ? line.find('#') + 1 : 0); // As NumPy writes it.
    std::pair<std::size_t, char> best{0, ','};
    for (const char separator : {',', ';', '\t', '|', ' '}) {
      separator_ = separator;
      split_fields(line);
      const std::size_t found = CsvColumns{fields_}.score();
      best = found > best.first ? std::pair{found, separator} : best;
    }
    separator_ = best.second;
    split_fields(line);
    columns_ = CsvColumns{fields_};
    return best.first;
  }

  void read_header(std::string_view given) {
    if (!given.empty()) {
      separator_ = ' ';
      split_fields(given);
      columns_ = CsvColumns{fields_};
    } else if (find_header().score() == 0) {
      text_.fail(fmt::format(
          "{} begins no movement that Covey knows; name a file of ns-2, BonnMotion, the ONE, TUM "
          "or GPX, or a CSV file whose first line has the columns time, id, x and y",
          excerpt(text_.line())));
    }
    header_.assign(fields_.begin(), fields_.end());
    for (const Column column : {Column::time, Column::id, Column::x, Column::y}) {
      const std::size_t count = columns_.places.at(column).size();
      if (count > 1 || (count == 0 && column != Column::id)) {
        text_.fail(fmt::format("the header has {} column `{}`; it needs one each of time, x and y, "
                               "and an id for several robots. Rename them, and convert any that is "
                               "not in s, ms, us, ns, m or degrees. It is {}",
                               count == 0 ? "no" : "more than one", CsvColumns::names.at(column),
                               printable(given.empty() ? text_.line() : given, 100)));
      }
      last_place_ = count == 0 ? last_place_ : std::max(last_place_, columns_.place(column));
    }
    if (columns_.time_unit) {
      text_.suggest(*columns_.time_unit);
    }
    if (columns_.coordinates) {
      text_.suggest(*columns_.coordinates);
    }
    MovementFile& file = text_.file();
    file.format = columns_.tool.empty() ? file.format : columns_.tool;
    file.is_log = !columns_.tool.empty() && columns_.tool != "TUM";
    file.may_count_from_1970 = file.may_count_from_1970 || !columns_.has(Column::id) ||
                               columns_.time_unit > TimeUnit::s || columns_.coordinates;
  }

  std::string_view field_at(Column column) const {
    return columns_.has(column) && columns_.place(column) < fields_.size()
               ? fields_[columns_.place(column)]
               : "";
  }

  /// A robot's log has rows from before it knew where it was, and SUMO's has steps without anyone.
  bool lacks_position() const {
    const auto is_nan = [&](Column column) {
      return lower_case(field_at(column)).ends_with("nan");
    };
    if (columns_.has(Column::id)) {
      return header_[columns_.place(Column::time)] == "timestep_time" &&
             !field_at(Column::time).empty() &&
             std::cmp_equal(std::ranges::count_if(fields_, &std::string_view::empty),
                            fields_.size() - 1);
    }
    const auto [place, least] = columns_.validity.value_or(std::pair{fields_.size(), 0.0});
    return (place < fields_.size() && parse_number(fields_[place]).value_or(least) < least) ||
           (!columns_.tool.empty() && (is_nan(Column::x) || is_nan(Column::y))) ||
           (columns_.coordinates == Coordinates::degrees &&
            parse_number(field_at(Column::x)) == 0 && parse_number(field_at(Column::y)) == 0);
  }

  Point read_position() {
    // Older releases of PX4 count a receiver's degrees in 1e-7, and its altitude in millimetres.
    const bool is_scaled = columns_.tool == "PX4" && columns_.coordinates == Coordinates::degrees &&
                           is_integer(field_at(Column::y)) && is_integer(field_at(Column::x));
    if (is_scaled) {
      return {text_.number(field_at(Column::x), "x") / 1e7,
              text_.number(field_at(Column::y), "y") / 1e7, read_height() / 1e3};
    }
    return {text_.coordinate(number_at(Column::x), "x"),
            text_.coordinate(number_at(Column::y), "y"), read_height()};
  }

  double read_height() {
    if (columns_.has(Column::z) && text_.wants_heights()) {
      return text_.height(text_.coordinate(number_at(Column::z), "z"));
    }
    const std::optional<double> unwanted = parse_number(field_at(Column::z));
    return unwanted ? text_.height(*unwanted) : 0;
  }

  /// Without an id all rows are one robot's, which they are not if another column tells robots
  /// apart.
  void note_other_columns() {
    constexpr std::size_t most_columns = 100;
    constexpr std::size_t most_values = 1000;
    values_.resize(std::min(header_.size(), most_columns));
    for (std::size_t place = 0; place < std::min(values_.size(), fields_.size()); ++place) {
      if (values_[place].size() < most_values) {
        values_[place].insert(fields_[place]);
      }
    }
  }

  void warn_of_unnamed_id() const {
    for (std::size_t place = 0; place < values_.size(); ++place) {
      const std::set<std::string_view>& values = values_[place];
      const bool is_known = std::ranges::any_of(columns_.places, [&](const auto& places) {
        return std::ranges::count(places, place) > 0;
      });
      if (!is_known && values.size() > 1 &&
          2 * values.size() <= nodes_.begin()->second.rows.size() && values.size() < 1000 &&
          std::ranges::all_of(values, [](std::string_view value) {
            return is_integer(value) || !parse_number(with_points(value));
          })) {
        text_.warn_at(nodes_.begin()->second.rows.front().line,
                      fmt::format("all rows are taken for one robot; if the column {} tells "
                                  "several apart, rename it to id",
                                  excerpt(header_[place])));
        return;
      }
    }
  }

  /// With a point for a decimal comma. Were both in one file, either might group thousands.
  std::string number_at(Column column) {
    const std::string_view field = field_at(column);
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
    if (std::ranges::all_of(fields_, &std::string_view::empty) || is_header_again() ||
        lacks_position()) {
      return;
    }
    while (fields_.size() > header_.size() && fields_.back().empty()) {
      fields_.pop_back();
    }
    if (fields_.size() > header_.size() || fields_.size() <= last_place_) {
      text_.fail(fmt::format("this row has {}, and the header {}; {}",
                             counted(fields_.size(), "field"), header_.size(),
                             fields_.size() > header_.size() && separator_ == ','
                                 ? "with decimal commas, separate the fields by semicolons"
                                 : "mend or remove it"));
    }
    const std::string_view id = field_at(Column::id);
    if (!columns_.has(Column::id) && columns_.tool.empty()) {
      note_other_columns();
    }
    if (id.empty() && columns_.has(Column::id)) {
      text_.fail("the id is missing; fill it in, or remove the line");
    }
    text_.count_point();
    const std::string number = with_points(id);
    Rows& node = nodes_[node_order(parse_number(number) ? number : id)];
    if (node.rows.empty()) {
      node.id = printable(mark_invalid_utf8(id), 40);
    }
    node.rows.push_back({{text_.seconds(number_at(Column::time)), read_position()}, line});
  }

  /// A spreadsheet's #N/A begins so too, and an id may.
  void warn_if_like_row() {
    split_fields(text_.line());
    if (fields_.size() == header_.size() && parse_number(with_points(field_at(Column::y))) &&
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
    return fields_.size() == header_.size() && !parse_number(field_at(Column::x)) &&
           CsvColumns{fields_}.places[Column::x] == columns_.places[Column::x];
  }

  Track track_of(Rows node) const {
    std::ranges::stable_sort(node.rows, {}, [](const Row& row) { return row.point.seconds; });
    Track track{node.id};
    for (const Row* before = nullptr; const Row& row : node.rows) {
      if (before != nullptr && before->point.seconds == row.point.seconds &&
          before->point != row.point) {
        text_.fail_at(
            row.line,
            fmt::format(
                "{} is in two places at the same time, {} s, here and on line {}; remove one{}",
                node.id.empty() ? "the robot" : "node " + node.id, row.point.seconds, before->line,
                node.id.empty() ? ", or if there are several, name their column id" : ""));
      }
      track.add(row.point);
      before = &row;
    }
    return track;
  }

  MovementText& text_;
  char separator_ = ',';
  std::vector<std::string_view> header_;
  CsvColumns columns_;
  std::size_t last_place_ = 0;                     ///< Of the columns that every row needs.
  std::vector<std::set<std::string_view>> values_; ///< By place, in a table without ids.
  std::vector<std::string_view> fields_;
  std::size_t comma_line_ = 0; ///< The first with a comma in a number.
  bool commas_may_group_ = true;
  bool has_points_ = false;
  bool has_warned_of_comment_ = false;
  std::map<std::pair<double, std::string>, Rows> nodes_;
};

} // namespace

Tracks read_csv_movement(MovementText text, std::string_view header) {
  return CsvMovementReader{text}.read(header);
}

bool has_csv_header(MovementText text) { return CsvMovementReader{text}.find_header().suffices(); }

} // namespace covey
