#include "util/text.hpp"

#include <algorithm>
#include <array>
#include <cstdio>
#include <memory>
#include <numeric>
#include <system_error>

#include <boost/locale/encoding_utf.hpp>
#include <fmt/format.h>

namespace covey {
namespace {

namespace utf = boost::locale::utf;

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

} // namespace

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find(separator), text.size());
    parts.push_back(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return parts;
}

std::string_view without_blanks(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  return text.substr(0, text.find_last_not_of(" \t") + 1);
}

std::string lower_case(std::string_view text) {
  std::string lower{text};
  std::ranges::transform(lower, lower.begin(),
                         [](unsigned char letter) { return std::tolower(letter); });
  return lower;
}

std::string counted(std::uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string listed(std::vector<std::string> parts, std::string_view last_joint) {
  const std::string last = std::move(parts.back());
  parts.pop_back();
  return parts.empty() ? last : fmt::format("{}{}{}", fmt::join(parts, ", "), last_joint, last);
}

// ECMA-48 has the forms of these sequences.
std::string without_colours(std::string_view line) {
  line.remove_suffix(line.ends_with('\r') ? 1 : 0);
  std::string plain;
  for (std::size_t start = 0; (start = line.find('\x1b')) != std::string_view::npos;) {
    plain += line.substr(0, start);
    line.remove_prefix(start + 1);
    std::size_t length = 0;
    if (line.starts_with(']')) { // A title or a link, which ends with BEL or with another sequence.
      length = std::min(std::min(line.find('\a'), line.size()) + 1, line.find('\x1b'));
    } else {
      const bool has_numbers = line.starts_with('[');
      const auto* last =
          std::find_if(line.begin() + (has_numbers ? 1 : 0), line.end(),
                       [&](char sign) { return sign < ' ' || sign >= (has_numbers ? '@' : '0'); });
      length = static_cast<std::size_t>(last - line.begin()) + 1;
    }
    line.remove_prefix(std::min(length, line.size()));
  }
  return plain.append(line);
}

std::string excerpt(std::string_view text) { return '"' + printable(text, 120) + '"'; }

std::string printable(std::string_view text, std::ptrdiff_t most) {
  std::string shown;
  const auto* at = text.begin();
  while (at != text.end() && at - text.begin() < most) {
    const auto* first = at;
    const utf::code_point code = utf::utf_traits<char>::decode(at, text.end());
    constexpr utf::code_point no_break_space = 0xA0;
    if (code == utf::illegal || code == utf::incomplete || is_control(code)) {
      shown += fmt::format("\\x{:02x}", static_cast<unsigned char>(*first));
      at = first + 1;
    } else if (code == no_break_space) {
      shown += "<no-break space>";
    } else {
      shown.append(first, at);
    }
  }
  return shown + (at == text.end() ? "" : "...");
}

std::string suggestion(std::string_view word, const std::vector<std::string_view>& known) {
  if (known.empty()) {
    return "it takes none";
  }
  word = word.substr(0, 64);
  const std::string_view nearest =
      std::ranges::min(known, {}, [&](std::string_view name) { return edit_distance(word, name); });
  const std::size_t distance = edit_distance(word, nearest);
  if (distance < word.size() && distance <= std::max<std::size_t>(2, word.size() / 2)) {
    return fmt::format("did you mean \"{}\"?", nearest);
  }
  return fmt::format("choose from {}", fmt::join(known, ", "));
}

} // namespace covey
