#include "config/keys/radio.hpp"

#include "config/keys/time_types.hpp"
#include "config/keys/value_types.hpp"

namespace covey {

namespace {

void note_idle_keys(const Value& value, Radio& radio, ReadContext& context) {
  if (radio.range < 1 && (radio.distance_loss > 0 || radio.line_of_sight)) {
    context.remarks.notes.push_back(
        fmt::format("{}: distance_loss and line_of_sight do nothing while "
                    "radio.range is below 1, since peers then share a cell",
                    value.node().place.str()));
  }
}

} // namespace

const Section<Radio>& radio_keys() {
  static const Section<Radio> keys{
      {
          key(&Radio::range, number_type(0),
              {.name = "range",
               .fallback = "0",
               .help = "In cells, centre to centre; 0 is the same cell"}),
          key(&Radio::link_drop, chance_type(),
              {.name = "link_drop",
               .fallback = "0",
               .help = "The chance per pair and step that both directions fail"}),
          key(&Radio::loss, chance_type(),
              {.name = "loss", .fallback = "0", .help = "The chance that a message is lost"}),
          key(&Radio::distance_loss, chance_type(),
              {.name = "distance_loss",
               .fallback = "0",
               .help = "The chance of a loss at full range. It grows with the distance squared"}),
          key(&Radio::line_of_sight, flag_type(),
              {.name = "line_of_sight",
               .fallback = "false",
               .help = "Whether a wall between two cells blocks their contact"}),
          key(&Radio::latency, duration_type(0, limits::delay_steps),
              {.name = "latency",
               .help = "How long each frame or message is on its way, as in 2ms"}),
          key(&Radio::in_kernel, either_type("agent", "kernel"),
              {.name = "enforce",
               .fallback = "agent",
               .help = "With `kernel`, every group runs its image or command, in real time",
               .omit_default = true}),
      },
      note_idle_keys};
  return keys;
}

} // namespace covey
