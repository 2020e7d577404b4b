#include "util/encoding.hpp"

#include <algorithm>

#include <boost/locale/encoding_utf.hpp>
#include <fmt/core.h>

#include "util/errors.hpp"
#include "util/text.hpp"

namespace covey {

namespace {

namespace utf = boost::locale::utf;
using namespace std::string_view_literals;

template <class Unit>
std::string from_wide_text(std::string_view bytes, bool big_endian, const std::string& source) {
  std::basic_string<Unit> units(bytes.size() / sizeof(Unit), 0);
  for (std::size_t i = 0; i < units.size() * sizeof(Unit); ++i) {
    const std::size_t place = big_endian ? sizeof(Unit) - 1 - i % sizeof(Unit) : i % sizeof(Unit);
    units[i / sizeof(Unit)] |=
        static_cast<Unit>(std::uint32_t{static_cast<unsigned char>(bytes[i])} << (8 * place));
  }
  try {
    if (bytes.size() % sizeof(Unit) == 0) {
      return boost::locale::conv::utf_to_utf<char>(units, boost::locale::conv::stop);
    }
  } catch (const boost::locale::conv::conversion_error&) { // Reported below.
  }
  throw InputError(
      fmt::format("{}: this UTF-{} text is damaged or cut off; save it again, as UTF-8", source,
                  8 * sizeof(Unit)));
}

} // namespace

bool is_wide_text(std::string_view bytes) {
  return bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF") ||
         bytes.substr(0, 2).find('\0') != std::string_view::npos;
}

std::string to_utf8(std::string_view bytes, const std::string& source) {
  std::string text{bytes};
  if (is_wide_text(bytes)) {
    const bool big_endian = bytes[0] == '\xFE' || bytes[0] == 0;
    const bool utf32 = bytes.size() >= 4 && bytes.substr(big_endian ? 0 : 2, 2) == "\0\0"sv;
    text = utf32 ? from_wide_text<char32_t>(bytes, big_endian, source)
                 : from_wide_text<char16_t>(bytes, big_endian, source);
  }
  return text.starts_with("\uFEFF") ? text.substr(3) : text;
}

std::string to_lines(std::string_view bytes, const std::string& source) {
  std::string raw = to_utf8(bytes, source);
  if (raw.find('\r') == std::string::npos && raw.find("\uFEFF") == std::string::npos) {
    return raw.ends_with('\n') ? std::move(raw) : std::move(raw) + '\n';
  }
  std::string text;
  for (std::size_t i = 0; i < raw.size(); ++i) {
    // Converting a file to CR LF twice leaves CR CR LF. A mark within is left of joining files.
    const std::string_view rest = std::string_view{raw}.substr(i);
    if (rest.starts_with("\uFEFF") && text.ends_with('\n')) {
      i += 2;
    } else if (!rest.starts_with("\r\n") && !rest.starts_with("\r\r\n")) {
      text += raw[i] == '\r' ? '\n' : raw[i];
    }
  }
  return text.ends_with('\n') ? text : text + '\n';
}

void refuse_control_characters(std::string_view lines, const std::string& source) {
  const auto* found = std::ranges::find_if(
      lines, [](unsigned char code) { return is_control(code) && code != '\t' && code != '\n'; });
  if (found != lines.end()) {
    throw InputError(
        fmt::format("{}:{}: this line holds the control character {:#04x}; is this a text file?",
                    source, 1 + std::count(lines.begin(), found, '\n'), int{*found}));
  }
}

std::string decode_text(std::string_view bytes, const std::string& source) {
  const std::string lines = to_lines(bytes, source);
  refuse_control_characters(lines, source);
  std::string text;
  for (const char letter : mark_invalid_utf8(lines)) {
    if (letter == '\n') {
      text.erase(text.find_last_not_of(" \t") + 1);
    }
    text += letter;
  }
  return text;
}

bool is_utf8(std::string_view text) { return valid_utf8(text).size() == text.size(); }

std::string valid_utf8(std::string_view text) {
  return mend_utf8(text, [](char) { return std::string{}; });
}

std::string mend_utf8(std::string_view text, std::string (*mend)(char)) {
  std::string mended;
  for (const auto* at = text.begin(); at != text.end();) {
    const auto* first = at;
    const utf::code_point code = utf::utf_traits<char>::decode(at, text.end());
    if (code == utf::illegal || code == utf::incomplete) {
      mended += mend(*first);
      at = first + 1;
    } else {
      mended.append(first, at);
    }
  }
  return mended;
}

std::string mark_invalid_utf8(std::string_view text) {
  return mend_utf8(text, [](char) { return std::string{replacement_character}; });
}

} // namespace covey
