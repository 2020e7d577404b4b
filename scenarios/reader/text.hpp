#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace covey {

/// A file's bytes. Throws `InputError` if it cannot be read or is larger than `limit`.
std::string read_file(const std::string& path, std::size_t limit);

/// Whether text that begins with these two bytes, or more, is UTF-16.
bool is_utf16(std::string_view bytes);

/// UTF-8 or UTF-16 as UTF-8, without a byte-order mark. Throws `InputError` naming `source`.
std::string to_utf8(std::string_view bytes, const std::string& source);

/// Text as editors save it (UTF-8 or UTF-16, any line ends, a byte-order mark, trailing blanks),
/// as plain UTF-8 lines ending in LF. Throws `InputError` naming `source` for anything else.
std::string decode_text(std::string_view bytes, const std::string& source);

/// The parts of `text` between separators. A separator at the very end starts no further part.
std::vector<std::string_view> split(std::string_view text, char separator);

/// `text` without the blanks at its ends.
std::string_view without_blanks(std::string_view text);

/// Up to about `most` bytes of `text`, with control characters made visible.
std::string printable(std::string_view text, std::ptrdiff_t most);

/// `text` in quotes for a message, shortened and with control characters made visible.
std::string excerpt(std::string_view text);

/// `did you mean "x"?` if one of `known` is close to `word`, otherwise the list of them.
std::string suggestion(std::string_view word, const std::vector<std::string_view>& known);

} // namespace covey
