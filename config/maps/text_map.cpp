#include "config/maps/text_map.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "model/limits.hpp"
#include "util/encoding.hpp"
#include "util/errors.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

struct Legend {
  std::string_view open;
  std::string_view closed;
};

std::string_view first_character(std::string_view text) {
  const auto* next = std::find_if(text.begin() + 1, text.end(),
                                  [](unsigned char byte) { return (byte & 0xC0U) != 0x80; });
  return {text.begin(), next};
}

/// Appends a row's cells to `open`, or returns what is wrong with it.
std::optional<std::string> add_row(std::string_view row, std::size_t width, Legend legend,
                                   std::vector<bool>& open) {
  for (std::size_t x = 0; x < row.size(); ++x) {
    const bool is_open = legend.open.find(row[x]) != std::string_view::npos;
    if (!is_open && legend.closed.find(row[x]) == std::string_view::npos) {
      return fmt::format(R"(has {} in column {}; use "{}" for open cells and "{}" for walls)",
                         excerpt(first_character(row.substr(x))), x + 1, legend.open,
                         legend.closed);
    }
    open.push_back(is_open);
  }
  if (row.size() != width) {
    return fmt::format("has {} cells, not {}; it is {}", row.size(), width,
                       row.size() < width ? "cut off, or the width is wrong" : "too long");
  }
  return std::nullopt;
}

class MovingAiFile {
public:
  MovingAiFile(std::string_view text, const std::string& source) : rest_(text), source_(source) {}

  Grid read() {
    read_header();
    std::vector<bool> open;
    for (std::uint64_t y = 0; y < height_; ++y) {
      if (at_end()) {
        fail(fmt::format("the map is cut off after {} of its {} rows; copy the file again", y,
                         height_));
      }
      if (const auto problem = add_row(next_line(), width_, {".GS", "@OTW"}, open)) {
        fail("this row " + *problem);
      }
    }
    if (!at_end()) {
      fail(fmt::format("more rows follow the header's {}; correct its height", height_));
    }
    return {static_cast<std::int32_t>(width_), static_cast<std::int32_t>(height_), open};
  }

private:
  bool at_end() const { return rest_.find_first_not_of('\n') == std::string_view::npos; }

  std::string_view next_line() {
    ++line_;
    const std::string_view line = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
    return line;
  }

  void read_header() {
    for (std::string_view line = next_line(); line != "map"; line = next_line()) {
      const std::string_view key = line.substr(0, line.find_first_of(" \t"));
      if (key == "width" || key == "height") {
        read_side(line, key, key == "width" ? width_ : height_);
      } else if (at_end() || (key != "type" && !line.empty())) {
        fail(fmt::format("found {} where a Moving AI map has \"height\", \"width\" and then "
                         "\"map\"; is the file cut off, or of another format?",
                         excerpt(line)));
      }
    }
    if (width_ == 0 || height_ == 0) {
      fail(R"(the header lacks a size; add "height N" and "width N" above this line)");
    }
    if (width_ > limits::cells / height_) {
      fail(fmt::format("the header claims {} by {} cells, and the limit is {}; crop the map",
                       width_, height_, limits::cells));
    }
  }

  void read_side(std::string_view line, std::string_view key, std::uint64_t& side) const {
    if (side != 0) {
      fail(fmt::format("the {} is given twice; remove one", key));
    }
    line.remove_prefix(std::min(line.find_first_not_of(" \t", key.size()), line.size()));
    side = parse_whole(line).value_or(0);
    if (side == 0) {
      fail(fmt::format("the {} must be a whole number above 0, not {}", key, excerpt(line)));
    }
  }

  [[noreturn]] void fail(std::string_view problem) const {
    throw InputError(fmt::format("{}:{}: {}", source_, line_, problem));
  }

  std::string_view rest_;
  const std::string& source_;
  std::size_t line_ = 0;
  std::uint64_t width_ = 0;
  std::uint64_t height_ = 0;
};

/// A row that begins with # passes for a comment, if it is indented less than a block's first, or
/// stands in a list without quotes.
void check_comments(const Value& walls, const Node& above, std::size_t width, Remarks& remarks) {
  const std::string_view remedy = above.block ? "indent it like the first" : "put it in quotes";
  const Node* suspect = nullptr;
  for (const Node& comment : *above.comments) {
    const std::string row = comment.text.substr(0, comment.text.find_last_not_of(',') + 1);
    if (row.find_first_not_of("#.") != std::string::npos) {
      continue;
    }
    const bool fits = row.size() == width;
    const bool has_open_cell = row.find('.') != std::string::npos;
    const bool adjoins =
        &comment == above.comments->data() && comment.place.column > 3 && row.size() > 1;
    suspect = suspect == nullptr && (fits || has_open_cell || adjoins) ? &comment : suspect;
    if (fits && has_open_cell) {
      suspect->place.fail(
          fmt::format("this row of {} begins with #, and YAML takes it for a comment; {}, or write "
                      "\"# \" before it to leave it out",
                      walls.name(), remedy));
    }
  }
  if (suspect != nullptr) {
    remarks.warnings.push_back(fmt::format("{}: this line is a comment; if it is a row of {}, {}",
                                           suspect->place.str(), walls.name(), remedy));
  }
}

struct Row {
  std::string_view text;
  Place place;
};

} // namespace

Grid parse_moving_ai_map(std::string_view bytes, const std::string& source) {
  return MovingAiFile{decode_text(bytes, source), source}.read();
}

Grid read_walls(const Value& walls, Remarks& remarks) {
  // Unquoted, a row that starts with # would vanish as a comment.
  constexpr std::string_view wanted =
      "rows of . and # in a block after \"|\", or a list of quoted rows";
  std::vector<Row> rows;
  std::vector<const Node*> commented{&walls.node()};
  for (const Value& part : walls.is_list() ? walls.items(wanted) : std::vector{walls}) {
    const Node& node = part.node();
    if (!node.quoted || node.text.empty()) {
      part.refuse(wanted);
    }
    Place place = node.place;
    for (const std::string_view row : split(node.text, '\n')) {
      place.line += node.block && place.line > 0 ? 1 : 0;
      place.column = node.block && place.line > 0 ? 1 : place.column;
      rows.push_back({row.substr(0, row.find_last_not_of(" \t") + 1), place});
    }
    while (rows.size() > 1 && rows.back().text.empty()) {
      rows.pop_back();
    }
    if (node.comments != commented.back()->comments) {
      commented.push_back(&node);
    }
  }
  const std::size_t width = rows[0].text.size();
  for (const Node* above : commented) {
    if (above->comments) {
      check_comments(walls, *above, width, remarks);
    }
  }
  std::vector<bool> open;
  for (std::size_t y = 0; y < rows.size(); ++y) {
    if (const auto problem = add_row(rows[y].text, width, {".", "#"}, open)) {
      const bool folded = walls.node().block && rows.size() == 1 && rows[0].text.find(' ') < width;
      rows[y].place.fail(fmt::format("{} row {} {}{}", walls.name(), y + 1, *problem,
                                     folded ? ", and | before the rows, since > joins them" : ""));
    }
  }
  if (open.empty() || open.size() > limits::cells) {
    walls.fail(fmt::format("must draw 1 to {} cells", limits::cells));
  }
  return {static_cast<std::int32_t>(width), static_cast<std::int32_t>(rows.size()), open};
}

} // namespace covey
