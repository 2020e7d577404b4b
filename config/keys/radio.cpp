#include "config/keys/radio.hpp"

#include "config/keys/time_types.hpp"
#include "config/keys/unit_types.hpp"
#include "config/keys/value_types.hpp"
#include "model/link/signal.hpp"
#include "util/numbers.hpp"

namespace covey {

namespace {

ValueType<double> range_type() {
  return {[](const Value& value, ReadContext& context) {
            if (value.is_number()) {
              return value.number(0);
            }
            const std::optional<double> metres = parse_metres(value);
            if (!metres) {
              value.refuse("a finite number of cells, or a length, as in 250m");
            }
            const double cells = *metres / context.scenario.scale.cell_size;
            // 0.3 / 0.1 is not quite 3.
            return std::abs(cells - std::round(cells)) < cells * 1e-13 ? std::round(cells) : cells;
          },
          plain_node<double>, or_with_unit(number_type(0).schema)};
}

const Section<PathLoss>& path_loss_keys() {
  static const Section<PathLoss> keys{{
      key(&PathLoss::exponent, number_type(0, 10),
          {.name = "exponent",
           .example = "3",
           .help = "2 in free space, and 3 to 4 among obstacles"}),
      key(&PathLoss::reference_db, decibels_type("dB", 0, 500),
          {.name = "reference_db", .fallback = "46.6777", .help = "The loss at one metre"}),
      key(&PathLoss::wall_db, decibels_type("dB", 0, 1000),
          {.name = "wall_db", .fallback = "0", .help = "The loss at each wall"}),
      key(&PathLoss::shadowing_db, decibels_type("dB", 0, 100),
          {.name = "shadowing_db",
           .fallback = "0",
           .help = "The standard deviation of a loss that belongs to the two places"}),
      key(&PathLoss::nakagami, number_type(PathLoss::least_nakagami, PathLoss::most_nakagami),
          {.name = "nakagami",
           .help = "The shape of each message's fading: 1 is Rayleigh's, and more is milder"}),
  }};
  return keys;
}

ValueType<std::uint64_t> channel_rate_type() {
  return {[](const Value& value, ReadContext&) {
            const double rate = std::round(parse_rate(value.node().text).value_or(0));
            if (rate < 1 || rate > SharedChannel::most_rate) {
              value.refuse(
                  "bits a second with their unit, from 1bit to 1000Gbit, as in 1Mbit or 250kbit");
            }
            return static_cast<std::uint64_t>(rate);
          },
          [](std::uint64_t rate) { return plain_node(fmt::format("{}bit", rate)); },
          {{"type", "string"}, {"pattern", "[a-zA-Z]$"}}};
}

ValueType<std::uint64_t> channel_queue_type() {
  return {[](const Value& value, ReadContext&) {
            const std::optional<double> bytes = parse_size(value.node().text);
            if (!bytes || *bytes > SharedChannel::most_queue) {
              value.refuse("a size up to 1GB, as in 4096 or 64KiB");
            }
            return static_cast<std::uint64_t>(*bytes);
          },
          plain_node<std::uint64_t>,
          or_with_unit(number_type(0, SharedChannel::most_queue).schema)};
}

void choose_channel_queue(const Value& value, SharedChannel& channel, ReadContext& context) {
  if (context.scenario.step_length() == Time{}) {
    value.fail("counts in seconds, but a step has no length here; write clock: {virtual: 100ms}");
  }
  if (!value.find("queue")) {
    channel.queue = std::clamp<std::uint64_t>(channel.rate / 8, 4096, 262'144);
  }
}

const Section<SharedChannel>& channel_keys() {
  static const Section<SharedChannel> keys{
      {
          key(&SharedChannel::rate, channel_rate_type(),
              {.name = "rate",
               .example = "1Mbit",
               .help = "What the air carries, for all in hearing together"}),
          key(&SharedChannel::queue, channel_queue_type(),
              {.name = "queue",
               .help = "The bytes that may wait for it; by default a second's worth, from 4KiB to "
                       "256KiB"}),
      },
      choose_channel_queue};
  return keys;
}

ScenarioKey<Radio> with_path_loss(ScenarioKey<Radio> key) {
  key.write = [write = key.write](const Radio& radio) {
    return radio.path_loss ? write(radio) : std::nullopt;
  };
  return key;
}

constexpr const char* default_power_dbm = "16";
constexpr const char* default_sensitivity_dbm = "-85";

} // namespace

void follow_path_loss(const Value& value, Radio& radio, ReadContext& context) {
  if (!radio.path_loss) {
    // An editor may have filled in the defaults.
    for (const auto& [key, dbm, fallback] :
         {std::tuple{"power_dbm", radio.power_dbm, default_power_dbm},
          {"sensitivity_dbm", radio.sensitivity_dbm, default_sensitivity_dbm}}) {
      if (const std::optional<Value> given = value.find(key);
          given && dbm != parse_number(fallback)) {
        given->fail("does nothing without path loss; add path_loss: {exponent: 3}, or remove it");
      }
    }
    return;
  }
  if (metres_to_sensitivity(radio) == 0) {
    context.remarks.warnings.push_back(
        fmt::format("{}: even at one metre the signal, {:g} dBm, is below the sensitivity, {:g} "
                    "dBm; check their signs",
                    value.node().place.str(), radio.power_dbm - radio.path_loss->reference_db,
                    radio.sensitivity_dbm));
  }
  if (!value.find("range")) {
    radio.range = default_range_in_metres(radio) / context.scenario.scale.cell_size;
  }
}

const Section<Radio>& radio_keys() {
  static const Section<Radio> keys{
      {
          key(&Radio::range, range_type(),
              {.name = "range",
               .fallback = "0",
               .help = "In cells, centre to centre, or as in 250m; 0 is the same cell. With "
                       "path_loss, by default where next to nothing arrives"}),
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
          with_path_loss(key(&Radio::power_dbm, decibels_type("dBm", -500, 500),
                             {.name = "power_dbm",
                              .fallback = default_power_dbm,
                              .help = "What each agent sends with"})),
          with_path_loss(key(&Radio::sensitivity_dbm, decibels_type("dBm", -1000, 500),
                             {.name = "sensitivity_dbm",
                              .fallback = default_sensitivity_dbm,
                              .help = "A weaker message is lost"})),
          key(&Radio::path_loss, section_type(path_loss_keys()),
              {.name = "path_loss",
               .help = "Gives each message a strength, by distance, walls, shadowing and fading"}),
          key(&Radio::channel, section_type(channel_keys()),
              {.name = "channel",
               .help = "Makes all that is sent within an agent's hearing share the air"}),
      },
      follow_path_loss};
  return keys;
}

void check_latency_fits(const Value& value, const Radio& radio, const Scenario& scenario,
                        Remarks& remarks) {
  if (!scenario.has_robots() || !radio.latency) {
    return;
  }
  if (radio.latency->steps > 0 && !radio.latency->time) {
    remarks.warnings.push_back(
        fmt::format("{}: a bare number is steps, so this latency is {}; give it a unit, as in 2ms",
                    value.find("latency")->node().place.str(),
                    time_text(time_of(radio.latency->steps, scenario.step_length()))));
  }
  if (scenario.virtual_period && radio.latency->steps == 0) {
    value.find("latency")->refuse("more than 0 in virtual time, as in 1ms");
  }
}

void check_radio_fits(const Value& top, const Value& value, const Radio& radio,
                      const Scenario& scenario, ReadContext& context) {
  const std::optional<Value> range = value.find("range");
  const std::string place = value.node().place.str();
  if (radio.range < 1 && (radio.range == 0 || !scenario.has_positions()) &&
      (radio.distance_loss > 0 || radio.line_of_sight)) {
    context.remarks.notes.push_back(
        fmt::format("{}: distance_loss and line_of_sight do nothing while "
                    "radio.range is below 1, since peers then share a cell",
                    place));
  }
  if (scenario.has_positions() && !range && !radio.path_loss && scenario.grid->size() > 1) {
    context.remarks.notes.push_back(fmt::format("agents hear each other only within one cell of "
                                                "{:g} m; for more, {}",
                                                scenario.scale.cell_size,
                                                scenario.networks.empty()
                                                    ? "write radio: {range: 250m}"
                                                    : "give " + value.name() + " a range: 250m"));
  }
  if (context.world_to_make && scenario.scale.cell_size != 1 && range && range->is_number() &&
      radio.range > 0 && !top.find("world").value_or(top).find("cell_size")) {
    range->fail(fmt::format("counts in cells, which are {:g} m wide for so large a movement; write "
                            "{:g}m, or set world.cell_size",
                            scenario.scale.cell_size, radio.range));
  }
  if (radio.channel && start_of(scenario.max_steps, scenario.step_length()) == latest_time) {
    value.find("channel")->fail("works for 100 years at most; give the run a shorter `duration`");
  }
}

} // namespace covey
