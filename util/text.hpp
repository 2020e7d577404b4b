#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace covey {

constexpr bool is_control(char32_t code) { return code < ' ' || code == 0x7F; }

/// As in "1 agent" and "5 agents".
std::string counted(std::uint64_t count, std::string_view noun);

/// As in "a, b and c". There must be at least one.
std::string listed(std::vector<std::string> parts, std::string_view last_joint = " and ");

/// The parts of `text` between separators. A separator at the very end starts no further part.
std::vector<std::string_view> split(std::string_view text, char separator);

/// `text` without the blanks at its ends.
std::string_view without_blanks(std::string_view text);

/// `text` with its ASCII letters in lower case.
std::string lower_case(std::string_view text);

/// Up to about `most` bytes of `text`, with control characters made visible.
std::string printable(std::string_view text, std::ptrdiff_t most);

/// A printed line without a terminal's colour codes and the like, and without a CR at its end.
std::string without_colours(std::string_view line);

/// `text` in quotes for a message, shortened and with control characters made visible.
std::string excerpt(std::string_view text);

/// `did you mean "x"?` if one of `known` is close to `word`, otherwise the list of them.
std::string suggestion(std::string_view word, const std::vector<std::string_view>& known);

} // namespace covey
