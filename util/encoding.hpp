#pragma once

#include <string>
#include <string_view>

namespace covey {

/// Whether text that begins with these two bytes, or more, is UTF-16.
bool is_utf16(std::string_view bytes);

/// UTF-8 or UTF-16 as UTF-8, without a byte-order mark. Throws `InputError` naming `source`.
std::string to_utf8(std::string_view bytes, const std::string& source);

/// Text as editors save it (UTF-8 or UTF-16, any line ends, a byte-order mark, trailing blanks),
/// as plain UTF-8 lines ending in LF. Throws `InputError` naming `source` for anything else.
std::string decode_text(std::string_view bytes, const std::string& source);

/// `text` without its invalid UTF-8, which protobuf and JSON strings cannot hold.
std::string valid_utf8(std::string_view text);

} // namespace covey
