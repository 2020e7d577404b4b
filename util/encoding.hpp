#pragma once

#include <string>
#include <string_view>

namespace covey {

/// U+FFFD, which stands for a byte that is not UTF-8.
inline constexpr std::string_view replacement_character = "\uFFFD";

/// Whether text that begins with these two bytes, or more, is UTF-16 or UTF-32.
bool is_wide_text(std::string_view bytes);

/// UTF-8, UTF-16 or UTF-32 as UTF-8, without a byte-order mark. Throws `InputError` naming
/// `source`.
std::string to_utf8(std::string_view bytes, const std::string& source);

/// The same, with each line ending in LF. Bytes that are not UTF-8 stay as they are.
std::string to_lines(std::string_view bytes, const std::string& source);

/// Throws `InputError` for a line with a control character other than a tab.
void refuse_control_characters(std::string_view lines, const std::string& source);

/// Text as editors save it, as valid UTF-8 lines without trailing blanks. Throws `InputError`.
std::string decode_text(std::string_view bytes, const std::string& source);

bool is_utf8(std::string_view text);

/// `text` without its invalid UTF-8, which protobuf and JSON strings cannot hold.
std::string valid_utf8(std::string_view text);

/// `text` with each byte that is not UTF-8 replaced by what `mend` makes of it.
std::string mend_utf8(std::string_view text, std::string (*mend)(char));

/// `text` with `replacement_character` for each such byte.
std::string mark_invalid_utf8(std::string_view text);

} // namespace covey
