#include "studies/export.hpp"

#include <cmath>
#include <iterator>

#include <fmt/format.h>

#include "model/spelling.hpp"

namespace covey {

std::string json_line(const Frame& frame) {
  std::string line = fmt::format(R"({{"step": {}, "agents": [)", frame.step);
  const auto out = std::back_inserter(line);
  for (std::size_t i = 0; i < frame.size(); ++i) {
    fmt::format_to(out, R"({}{{"id": {}, "cell": [{}, {}], "state": [)", i == 0 ? "" : ", ", i + 1,
                   frame.cells[i].x, frame.cells[i].y);
    std::string_view separator;
    for (const double value : frame.state(i)) {
      // JSON has no number for the others.
      fmt::format_to(out, "{0}{1}{2}{1}", separator, std::isfinite(value) ? "" : "\"",
                     spell(value));
      separator = ", ";
    }
    fmt::format_to(out, R"(], "heard": [{}], "up": {}}})", fmt::join(frame.heard[i], ", "),
                   frame.up(i));
  }
  return line + "]}\n";
}

std::string csv_header(std::size_t features) {
  std::string line = "step,id,x,y,";
  for (std::size_t feature = 0; feature < features; ++feature) {
    line += fmt::format("state_{},", feature);
  }
  return line + "heard,up\n";
}

std::string csv_rows(const Frame& frame) {
  std::string rows;
  const auto out = std::back_inserter(rows);
  for (std::size_t i = 0; i < frame.size(); ++i) {
    fmt::format_to(out, "{},{},{},{},", frame.step, i + 1, frame.cells[i].x, frame.cells[i].y);
    for (const double value : frame.state(i)) {
      rows += spell(value) + ',';
    }
    fmt::format_to(out, "{},{}\n", fmt::join(frame.heard[i], " "), frame.up(i));
  }
  return rows;
}

} // namespace covey
