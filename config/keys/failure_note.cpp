#include "config/keys/failure_note.hpp"

#include "config/keys/time_types.hpp"
#include "config/keys/value_types.hpp"

namespace covey {
namespace {

ValueType<std::uint32_t> note_version_type() {
  ValueType<std::uint32_t> type = count_type(1, 1000);
  type.read = [read = type.read](const Value& value, ReadContext& context) {
    const std::uint32_t version = read(value, context);
    if (version > failure_note_version) {
      value.fail(fmt::format("is {}, and this release reads up to {}; upgrade Covey", version,
                             failure_note_version));
    }
    return version;
  };
  return type;
}

} // namespace

const Section<FailureNote>& failure_note_keys() {
  using Effect = FailureNote::Effect;
  static const Section<Effect> effect_keys{{
      key(&Effect::hit, or_empty(list_type(text_type(), "a list of texts")),
          {.name = "hit",
           .help = "The kinds of message that the fault hit, or what its robot had just done"}),
      key(&Effect::is_idle, flag_type(),
          {.name = "idle", .fallback = "false", .help = "It hit nothing", .omit_default = true}),
      key(&Effect::from, duration_type(0, limits::steps),
          {.name = "from", .help = "When it began"}),
      key(&Effect::until, duration_type(0, limits::steps),
          {.name = "until", .help = "When it ended"}),
  }};
  static const Section<FailureNote> keys{{
      key(&FailureNote::version, note_version_type(),
          {.name = "version", .fallback = "1", .help = "Of this note"}),
      key(&FailureNote::id, text_type(),
          {.name = "id",
           .example = "c3fa1c2d",
           .help = "The same for all runs that fail in this way"}),
      key(&FailureNote::property, text_type(),
          {.name = "property", .help = "The rule on lines, or the assertion, that broke"}),
      key(&FailureNote::is_shrunk, flag_type(),
          {.name = "shrunk", .fallback = "false", .help = "Whether shrinking was finished"}),
      key(&FailureNote::effects,
          or_empty(block_list_type(section_type(effect_keys), "a list of maps", limits::faults,
                                   "effects")),
          {.name = "effects", .help = "What each of the faults did"}),
  }};
  return keys;
}

bool is_failure_id(std::string_view text) {
  return text.size() == 8 && text.find_first_not_of("0123456789abcdef") == std::string_view::npos;
}

} // namespace covey
