#include "util/encoding.hpp"

#include <boost/locale/encoding_utf.hpp>
#include <fmt/core.h>

#include "util/errors.hpp"
#include "util/text.hpp"

namespace covey {

namespace {

namespace utf = boost::locale::utf;

std::string from_utf16(std::string_view bytes, bool big_endian, const std::string& source) {
  std::u16string units;
  for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
    const auto byte = [&](bool second) {
      return static_cast<unsigned char>(bytes[i + (second ? 1 : 0)]);
    };
    units.push_back(static_cast<char16_t>(byte(!big_endian) << 8U | byte(big_endian)));
  }
  try {
    if (bytes.size() % 2 == 0) {
      return boost::locale::conv::utf_to_utf<char>(units, boost::locale::conv::stop);
    }
  } catch (const boost::locale::conv::conversion_error&) { // Reported below.
  }
  throw InputError(
      fmt::format("{}: this UTF-16 text is damaged or cut off; save it again, as UTF-8", source));
}

bool has_utf16_mark(std::string_view bytes) {
  return bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF");
}

void check_characters(std::string_view text, const std::string& source) {
  std::size_t line = 1;
  for (const auto* at = text.begin(); at != text.end();) {
    const utf::code_point code = utf::utf_traits<char>::decode(at, text.end());
    if (code == utf::illegal || code == utf::incomplete) {
      throw InputError(fmt::format("{}:{}: this line is not UTF-8 or UTF-16 text; save the file as "
                                   "UTF-8",
                                   source, line));
    }
    if (code == '\n') {
      ++line;
    } else if (is_control(code) && code != '\t') {
      throw InputError(fmt::format("{}:{}: this line holds the control character {:#04x}; is this "
                                   "a text file?",
                                   source, line, code));
    }
  }
}

} // namespace

bool is_utf16(std::string_view bytes) {
  return has_utf16_mark(bytes) || (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0));
}

std::string to_utf8(std::string_view bytes, const std::string& source) {
  if (is_utf16(bytes)) {
    return from_utf16(bytes.substr(has_utf16_mark(bytes) ? 2 : 0),
                      bytes[0] == '\xFE' || bytes[0] == 0, source);
  }
  return std::string{bytes.substr(bytes.starts_with("\xEF\xBB\xBF") ? 3 : 0)};
}

std::string decode_text(std::string_view bytes, const std::string& source) {
  const std::string raw = to_utf8(bytes, source);
  std::string text;
  const auto end_line = [&] {
    text.erase(text.find_last_not_of(" \t") + 1);
    text += '\n';
  };
  for (std::size_t i = 0; i < raw.size(); ++i) {
    if (raw[i] != '\r' && raw[i] != '\n') {
      text += raw[i];
    } else if (raw[i] == '\r' || i == 0 || raw[i - 1] != '\r') {
      end_line();
    }
  }
  if (!text.ends_with('\n')) {
    end_line();
  }
  check_characters(text, source);
  return text;
}

std::string valid_utf8(std::string_view text) {
  return boost::locale::conv::utf_to_utf<char>(text.data(), text.data() + text.size());
}

} // namespace covey
