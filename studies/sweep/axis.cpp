#include "studies/sweep/axis.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include <fmt/core.h>

#include "config/yaml/value.hpp"
#include "model/limits.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

/// Splits at the commas that are in no bracket or quote.
std::vector<std::string_view> split_values(std::string_view text) {
  std::vector<std::string_view> parts;
  int depth = 0;
  char quote = 0;
  char before = ',';
  std::size_t start = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char letter = text[i];
    if (quote != 0) {
      i += quote == '"' && letter == '\\' ? 1 : 0;
      quote = letter == quote ? '\0' : quote;
    } else if ((letter == '"' || letter == '\'') &&
               std::string_view{",[{:'"}.find(before) != std::string_view::npos) {
      quote = letter;
    } else if (letter == ',' && depth == 0) {
      parts.push_back(without_blanks(text.substr(start, i - start)));
      start = i + 1;
    } else {
      depth += letter == '[' || letter == '{' ? 1 : 0;
      depth -= letter == ']' || letter == '}' ? 1 : 0;
    }
    before = letter == ' ' ? before : letter;
  }
  parts.push_back(without_blanks(text.substr(start)));
  return parts;
}

/// The letters after a number, as in 250m or 1Mbit/s.
std::string_view unit_of(std::string_view text) {
  return without_blanks(text.substr(text.find_last_of("0123456789") + 1));
}

/// Appends a range's values. False if the text is no range.
bool expand_range(std::string_view text, const Place& place, std::vector<std::string>& values) {
  const std::size_t dots = text.find("..");
  if (dots == std::string_view::npos) {
    return false;
  }
  const std::string_view rest = text.substr(dots + 2);
  const std::size_t colon = rest.find(':');
  const bool stepped = colon != std::string_view::npos;
  const std::array parts{text.substr(0, dots), rest.substr(0, colon),
                         stepped ? rest.substr(colon + 1) : "1"};
  const auto number = [](std::string_view part) {
    return parse_number(without_blanks(part.substr(0, part.rfind(unit_of(part)))));
  };
  const std::optional<double> first = number(parts[0]);
  const std::optional<double> last = number(parts[1]);
  const std::optional<double> step = number(parts[2]);
  const std::string_view unit = unit_of(parts[1]);
  if (!first || (!last && !unit_of(parts[0]).empty())) {
    return false;
  }
  if (last && std::ranges::any_of(parts, [&](std::string_view part) {
        return !unit_of(part).empty() && unit_of(part) != unit;
      })) {
    place.fail(fmt::format("{} needs one unit throughout, as in 100m..300m:50m", excerpt(text)));
  }
  if (!last || !step || *step <= 0 || *last < *first) {
    place.fail(fmt::format(
        "{} is no range; write the lower end first and any step above 0, as in 2..14 or 0..1:0.1",
        excerpt(text)));
  }
  if (!stepped && (*first != std::floor(*first) || *last != std::floor(*last))) {
    place.fail(fmt::format("{} needs a step, as in 0..0.5:0.1", excerpt(text)));
  }
  const double steps = std::floor((*last - *first) / *step + 1e-9);
  if (steps + static_cast<double>(values.size()) >= limits::sweep_variants) {
    place.fail(fmt::format("gives more than {} values; use fewer", limits::sweep_variants));
  }
  for (int i = 0; i <= static_cast<int>(steps); ++i) {
    // Fewer digits than a double has, so that three steps of 0.1 make 0.3.
    const double value = *first + i * *step;
    values.push_back(fmt::format("{:.14g}{}", std::abs(value) < *step * 1e-9 ? 0 : value, unit));
  }
  return true;
}

} // namespace

Axis parse_axis(const std::string& text) {
  const Place place{std::make_shared<const std::string>("--vary " + excerpt(text))};
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos || equals == 0) {
    place.fail("write KEY=V1,V2 or KEY=A..B, as in agents.count=2..14");
  }
  Axis axis{text.substr(0, equals)};
  if (axis.key == "seed") {
    place.fail("a sweep varies the seed by itself; choose the seeds with --seed and --runs");
  }
  for (const std::string_view value : split_values(std::string_view{text}.substr(equals + 1))) {
    if (value.empty()) {
      place.fail("has an empty value; remove the stray comma, or write null to remove the key");
    }
    if (const std::size_t dash = value.find_first_of("-:", 1);
        dash != std::string_view::npos &&
        (value[dash] == '-' || axis.key.find("params") == std::string::npos) &&
        parse_whole(value.substr(0, dash)) && parse_whole(value.substr(dash + 1))) {
      place.fail(fmt::format("write a range with two dots, as in {}..{}", value.substr(0, dash),
                             value.substr(dash + 1)));
    }
    if (!expand_range(value, place, axis.values)) {
      axis.values.emplace_back(value);
    }
  }
  std::set<std::string_view> seen;
  for (const std::string& value : axis.values) {
    if (!seen.insert(value).second) {
      place.fail(fmt::format("gives {} twice; keep one", excerpt(value)));
    }
  }
  return axis;
}

} // namespace covey
