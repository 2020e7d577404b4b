#include "trace/export.hpp"

#include <cmath>
#include <iterator>

#include <fmt/format.h>

#include "util/numbers.hpp"

namespace covey {

std::string json_line(const Snapshot& snapshot) {
  std::string line = fmt::format(R"({{"step": {}, "agents": [)", snapshot.step);
  const auto out = std::back_inserter(line);
  for (std::size_t i = 0; i < snapshot.size(); ++i) {
    fmt::format_to(out, R"({}{{"id": {}, "cell": [{}, {}], "state": [)", i == 0 ? "" : ", ", i + 1,
                   snapshot.cells[i].x, snapshot.cells[i].y);
    std::string_view separator;
    for (const double value : snapshot.state(i)) {
      // JSON has no number for the others.
      fmt::format_to(out, "{0}{1}{2}{1}", separator, std::isfinite(value) ? "" : "\"",
                     format_number(value));
      separator = ", ";
    }
    fmt::format_to(out, R"(], "heard": [{}], "up": {}}})", fmt::join(snapshot.heard[i], ", "),
                   snapshot.up(i));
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

std::string csv_rows(const Snapshot& snapshot) {
  std::string rows;
  const auto out = std::back_inserter(rows);
  for (std::size_t i = 0; i < snapshot.size(); ++i) {
    fmt::format_to(out, "{},{},{},{},", snapshot.step, i + 1, snapshot.cells[i].x,
                   snapshot.cells[i].y);
    for (const double value : snapshot.state(i)) {
      rows += format_number(value) + ',';
    }
    fmt::format_to(out, "{},{}\n", fmt::join(snapshot.heard[i], " "), snapshot.up(i));
  }
  return rows;
}

} // namespace covey
