#include "studies/hunt/message_shape.hpp"

#include <algorithm>
#include <bit>

#include "model/link/frame_headers.hpp"
#include "model/world/digest.hpp"

namespace covey {
namespace {

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

bool is_in_word(char letter) {
  return is_digit(letter) || ((letter | ' ') >= 'a' && (letter | ' ') <= 'z');
}

Shape shape_of_bytes(std::string_view bytes) {
  if (begins_as_text(bytes)) {
    return shape_of_text(bytes);
  }
  // A type is a small number in most protocols. Any other first byte may well be random.
  const auto first = static_cast<std::uint8_t>(bytes.front());
  return {mix_word(std::min<std::uint8_t>(first, 16), std::bit_width(bytes.size() * bytes.size()))};
}

} // namespace

bool begins_as_text(std::string_view bytes) {
  return std::ranges::all_of(bytes.substr(0, 32), [](char letter) {
    return (letter >= ' ' && letter <= '~') || letter == '\n' || letter == '\r' || letter == '\t';
  });
}

Shape shape_of_text(std::string_view text) {
  constexpr int most_words = 8;
  Shape shape;
  int words = 0;
  const std::string_view head = text.substr(0, 400);
  for (const auto* at = head.begin(); at != head.end();) {
    const auto* const start = std::find_if(at, head.end(), is_in_word);
    at = std::find_if_not(start, head.end(), is_in_word);
    const std::string_view word{start, at};
    if (std::ranges::all_of(word, is_digit)) {
      double number = 0;
      std::ranges::for_each(word.substr(0, 15),
                            [&](char digit) { number = 10 * number + (digit - '0'); });
      shape.numbers += number;
    } else if (std::ranges::none_of(word, is_digit) &&
               ++words <= most_words) { // Else it is a name.
      shape.kind = mix_text(shape.kind, word);
    }
  }
  return shape;
}

Shape shape_of(const Payload& payload) {
  return payload.body.empty() ? shape_of_bytes(payload.data) : shape_of_text(payload.body);
}

Shape shape_of_frame(std::string_view frame) {
  const FrameHeaders headers{frame};
  Shape shape =
      shape_of_bytes(headers.has_ports ? headers.content() : headers.transport.substr(0, 1));
  shape.kind = mix_word(mix_text(shape.kind, headers.noun()), headers.service_port().value_or(0));
  return shape;
}

} // namespace covey
