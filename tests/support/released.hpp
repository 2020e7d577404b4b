#pragma once

#include "config/scenario_reader.hpp"
#include "tests/support/files.hpp"
#include "util/text.hpp"

namespace covey::test {

/// A line of tests/samples/digests.tsv.
struct ReleasedRun {
  std::string line;
  std::string digest;
  std::uint32_t stamp = 0; ///< As in a sweep's table.
  Scenario scenario;
};

inline std::vector<ReleasedRun> released_runs() {
  const std::string text = contents(source("tests/samples/digests.tsv"));
  std::vector<ReleasedRun> runs;
  for (const std::string_view line : split(text, '\n')) {
    if (const std::vector<std::string_view> fields = split(line, '\t'); !line.starts_with('#')) {
      const std::string path = source("scenarios/" + std::string{fields.at(2)} + ".yaml");
      runs.push_back(
          {std::string{line}, std::string{fields.at(0)},
           static_cast<std::uint32_t>(std::stoul(std::string{fields.at(1)}, nullptr, 16)),
           load_scenario(path, {fields.begin() + 3, fields.end()}).scenario});
    }
  }
  return runs;
}

} // namespace covey::test
