#include "studies/hunt/failure_id.hpp"

#include "model/world/digest.hpp"
#include "util/text.hpp"
#include <algorithm>
#include <array>
#include <fmt/format.h>
#include <ranges>

namespace covey {
namespace {

/// Of a runtime that prints more after it: Go's, Rust's, Java's and Node's.
bool announces_panic(std::string_view line) {
  return line.starts_with("panic: ") || line.starts_with("fatal error: ") ||
         line.starts_with("Exception in thread") || line.starts_with("Error: ") ||
         line.find(" panicked at ") != std::string_view::npos;
}

std::string last_words(std::string_view output) {
  std::string panic;
  std::string last;
  for (const std::string_view raw : split(output, '\n')) {
    const std::string_view line = without_blanks(raw);
    panic = announces_panic(line) ? line : panic;
    last = line.empty() || line.starts_with("note: ") ? last : std::string{line};
  }
  return panic + " " + last;
}

bool is_in_name(char letter) {
  return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '-' || letter == '_' ||
         (letter & 0x80) != 0;
}

/// Whether a word only goes with numbers and names, as units and the joints of lists do.
bool is_filler(std::string_view word) {
  constexpr std::array<std::string_view, 11> fillers{"agent", "and", "to",  "other", "", "m",
                                                     "u",     "n",   "min", "step",  "-"};
  return std::ranges::count(fillers, word) > 0;
}

} // namespace

std::string failure_words(std::string_view reason, const AgentNames& names) {
  constexpr std::size_t most_words = 60; // A long line is cut at a place that its numbers decide.
  const std::size_t line_end = std::min(reason.find('\n'), reason.size());
  std::string text{reason.substr(
      0, std::min({line_end, reason.find(". Its "), reason.find(". It printed no")}))};
  if (text.find("exited with status") != std::string::npos ||
      text.find("killed by signal 6 ") != std::string::npos) {
    text += " " + last_words(reason.substr(line_end));
  }
  std::vector<std::string> words;
  for (auto at = text.begin(); at != text.end() && words.size() < most_words;) {
    const auto start = std::find_if(at, text.end(), is_in_name);
    at = std::find_if_not(start, text.end(), is_in_name);
    std::string word{start, at};
    const bool is_name = word.find_first_of("0123456789") != std::string::npos || names.find(word);
    word.erase(word.find_last_not_of('s') + 1); // A count decides the plural.
    if (!is_name && !is_filler(word) && (words.empty() || words.back() != word)) {
      words.push_back(std::move(word));
    }
  }
  return fmt::to_string(fmt::join(words, " "));
}

// It begins with a letter other than e, so that no reader of YAML takes it for a number.
std::string failure_id(std::string_view expectation, std::string_view words) {
  const std::uint64_t hash = mix_text(mix_text(0, expectation), words);
  return fmt::format("{}{:07x}", "abcd"[hash >> 62U], hash & 0xFFF'FFFFU);
}

} // namespace covey
