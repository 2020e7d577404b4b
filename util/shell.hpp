#pragma once

#include <string>

#include <fmt/format.h>

namespace covey {

/// A word as a shell would need it, for commands that are shown to the user.
inline std::string shell_word(const std::string& word) {
  constexpr std::string_view plain =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,/:";
  if (!word.empty() && word.find_first_not_of(plain) == std::string::npos) {
    return word;
  }
  std::string quoted = "'";
  for (const char letter : word) {
    if (static_cast<unsigned char>(letter) < ' ') { // It must not steer the terminal.
      quoted += fmt::format(R"('$'\x{:02x}'')", letter);
    } else {
      quoted += letter == '\'' ? std::string{R"('\'')"} : std::string{letter};
    }
  }
  return quoted + "'";
}

inline std::string shell_line(const std::vector<std::string>& words) {
  std::string line;
  for (const std::string& word : words) {
    line += (line.empty() ? "" : " ") + shell_word(word);
  }
  return line;
}

} // namespace covey
