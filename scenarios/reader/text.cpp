#include "scenarios/reader/text.hpp"

#include <algorithm>
#include <array>
#include <cstdio>
#include <memory>
#include <numeric>
#include <system_error>

#include <boost/locale/encoding_utf.hpp>
#include <fmt/format.h>

#include "model/errors.hpp"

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

bool is_control(char32_t code) { return code < ' ' || code == 0x7F; }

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

std::string read_file(const std::string& path, std::size_t limit) {
  const auto unreadable = [&] {
    return InputError(fmt::format("{}: cannot read it: {}; check the path", path,
                                  std::generic_category().message(errno)));
  };
  const std::unique_ptr<FILE, int (*)(FILE*)> file{std::fopen(path.c_str(), "rbe"), &std::fclose};
  if (!file) {
    throw unreadable();
  }
  std::string bytes;
  std::array<char, 65536> buffer{};
  while (const std::size_t count = std::fread(buffer.data(), 1, buffer.size(), file.get())) {
    bytes.append(buffer.data(), count);
    if (bytes.size() > limit) {
      throw InputError(fmt::format("{}: larger than the limit of {} MiB; is it the right file?",
                                   path, limit >> 20U));
    }
  }
  if (std::ferror(file.get()) != 0) {
    throw unreadable();
  }
  return bytes;
}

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
  text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
  return text.substr(0, text.find_last_not_of(' ') + 1);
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
