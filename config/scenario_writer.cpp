#include "config/scenario_writer.hpp"

#include <boost/locale/encoding_utf.hpp>
#include <fmt/format.h>
#include <yaml-cpp/emitter.h>

#include "config/keys/faults.hpp"
#include "config/maps/text_map.hpp"
#include "config/scenario_reader.hpp"

namespace covey {
namespace {

// Numbers go through fmt, which writes the shortest text that reads back to the same bits.
std::string flow(double number) { return fmt::format("{}", number); }
std::string flow(bool flag) { return flag ? "true" : "false"; }
std::string flow(Cell cell) { return fmt::format("[{}, {}]", cell.x, cell.y); }

std::string flow(const std::string& text) {
  YAML::Emitter emitter;
  emitter.SetOutputCharset(YAML::EscapeNonAscii);
  emitter << YAML::DoubleQuoted << boost::locale::conv::utf_to_utf<char>(text);
  return emitter.c_str();
}

std::string flow(AgentRange range) {
  return range.first == range.last ? fmt::format("{}", range.first)
                                   : fmt::format("{}..{}", range.first, range.last);
}

std::string flow(const Region& region) {
  return region.radius > 0
             ? fmt::format("{{center: {}, radius: {}}}", flow(region.low), region.radius)
             : fmt::format("[{}, {}]", flow(region.low), flow(region.high));
}

std::string flow(const Param& param);

template <class Item>
std::string flow(const std::vector<Item>& items) {
  std::vector<std::string> texts;
  texts.reserve(items.size());
  for (const Item& item : items) {
    texts.push_back(flow(item));
  }
  return fmt::format("[{}]", fmt::join(texts, ", "));
}

/// A map on one line.
class FlowMap {
public:
  template <class Text>
  FlowMap& add(std::string_view key, const Text& text, bool wanted = true) {
    if (wanted) {
      entries_.push_back(fmt::format("{}: {}", key, text));
    }
    return *this;
  }

  std::string str() const { return fmt::format("{{{}}}", fmt::join(entries_, ", ")); }

private:
  std::vector<std::string> entries_;
};

std::string flow(const Params& params) {
  FlowMap map;
  for (const auto& [name, param] : params) {
    map.add(flow(name), flow(param));
  }
  return map.str();
}

std::string flow(const Param& param) {
  return std::visit([](const auto& value) { return flow(value); },
                    static_cast<const Param::variant&>(param));
}

std::string to_yaml(const Group& group) {
  return FlowMap{}
      .add("count", group.count)
      .add("controller", group.program ? covey::to_yaml(*group.program) : flow(group.controller),
           !group.controller.empty())
      .add("params", flow(group.params), !group.controller.empty())
      .add("image", flow(group.image), !group.image.empty())
      .add("command", flow(group.command), !group.command.empty())
      .add("start", flow(group.starts), !group.starts.empty())
      .add("state", flow(group.states), !group.states.empty())
      .str();
}

std::string to_yaml(const Feature& feature) {
  return FlowMap{}
      .add("cells", flow(feature.cells))
      .add("value", feature.value)
      .add("noise", feature.noise)
      .str();
}

std::string to_yaml(const Expectations& expect) {
  const Interval within = expect.state_within.value_or(Interval{});
  return FlowMap{}
      .add("state_within", flow(std::vector{within.low, within.high}),
           expect.state_within.has_value())
      .add("consensus_by", expect.consensus_by.value_or(0), expect.consensus_by.has_value())
      .add("never_falls", true, expect.never_falls)
      .add("never_rises", true, expect.never_rises)
      .add("stays_settled", true, expect.stays_settled)
      .add("checker", covey::to_yaml(expect.checker.value_or(ExecCommand{})),
           expect.checker.has_value())
      .str();
}

std::string to_yaml(const Physics& physics) {
  const CameraSettings& camera = physics.camera;
  const auto list = [](const auto& numbers) {
    return fmt::format("[{}]", fmt::join(numbers, ", "));
  };
  return FlowMap{}
      .add("step_time", physics.step_time)
      .add("lowest", physics.lowest)
      .add("spacing", physics.spacing)
      .add("mass", physics.mass)
      .add("max_thrust", physics.max_thrust)
      .add("wind", list(physics.wind))
      .add("gusts", physics.gusts)
      .add("position_noise", physics.position_noise)
      .add("camera", FlowMap{}
                         .add("width", camera.width)
                         .add("height", camera.height)
                         .add("fov", camera.fov)
                         .add("noise", camera.noise)
                         .add("distortion", list(camera.distortion))
                         .str())
      .str();
}

template <class Item>
std::string block(const std::vector<Item>& items) {
  std::string text = items.empty() ? " []" : "";
  for (const Item& item : items) {
    text += "\n  - " + to_yaml(item);
  }
  return text;
}

} // namespace

std::string to_yaml(const ExecCommand& program) {
  return FlowMap{}.add("exec", flow(program.command)).add("folder", flow(program.folder)).str();
}

std::string to_yaml(const Fault& fault) {
  const FaultSyntax& syntax = syntax_of(fault.kind);
  const FaultTarget& target = fault.target;
  return FlowMap{}
      .add("kind", name_of(fault.kind))
      .add("p", fault.p, syntax.takes("p") || fault.p != 1)
      .add("length", fault.length, syntax.takes("length"))
      .add("bad_loss", fault.bad_loss, syntax.takes("bad_loss"))
      .add("good_loss", fault.good_loss, syntax.takes("good_loss"))
      .add("steps", fault.steps, syntax.takes("steps"))
      .add("jitter", fault.jitter, syntax.takes("jitter"))
      .add("bytes", fault.bytes, syntax.takes("bytes"))
      .add("queue", fault.queue, syntax.takes("queue"))
      .add("state", fault.keep_state ? "kept" : "lost", syntax.takes("state"))
      .add("value", fault.value.value_or(0), fault.value.has_value())
      .add("feature", fault.feature.value_or(0), fault.feature.has_value())
      .add("groups", flow(fault.groups), !fault.groups.empty())
      .add("agents", flow(target.agents), !target.agents.empty())
      .add("between", flow(target.between), !target.between.empty())
      .add("region", flow(target.region.value_or(Region{})), target.region.has_value())
      .add("one_way", true, target.one_way)
      .add("from", fault.from, fault.from != 0)
      .add("until", fault.until, fault.until != never)
      .add("stream", fault.stream.value_or(0), fault.stream.has_value())
      .str();
}

std::string to_yaml(const std::string& text) { return flow(text); }

std::string to_yaml(const Node& node) {
  std::vector<std::string> items;
  for (std::size_t i = 0; i < node.items.size(); ++i) {
    items.push_back((i < node.keys.size() ? to_yaml(node.keys[i]) + ": " : "") +
                    to_yaml(node.items[i]));
  }
  switch (node.kind) {
  case Node::Kind::null:
    return "null";
  case Node::Kind::list:
    return fmt::format("[{}]", fmt::join(items, ", "));
  case Node::Kind::map:
    return fmt::format("{{{}}}", fmt::join(items, ", "));
  case Node::Kind::scalar:
    break;
  }
  // Quotes would turn a number or a flag into text.
  const bool plain =
      !node.quoted && node.text != "-" && std::ranges::all_of(node.text, [](unsigned char letter) {
        return std::isalnum(letter) != 0 ||
               std::string_view{"_.+-/"}.find(static_cast<char>(letter)) != std::string_view::npos;
      });
  return plain ? node.text : flow(node.text);
}

std::string to_yaml(const Scenario& scenario, bool with_walls) {
  const Radio& radio = scenario.radio;
  FlowMap world;
  world.add("width", scenario.grid->width())
      .add("height", scenario.grid->height())
      .add("capacity", scenario.capacity.value_or(0), scenario.capacity.has_value())
      .add("physics", to_yaml(scenario.physics.value_or(Physics{})), scenario.physics.has_value());
  if (with_walls && scenario.grid->open_cells() < scenario.grid->size()) {
    world.add("walls", flow(draw_walls(*scenario.grid)));
  }
  return fmt::format(
      "version: {}\nname: {}\nseed: {}\nmax_steps: {}\nclock: {}\nworld: {}\nfeatures:{}\n"
      "agents:{}\nradio: {}\nfaults:{}\ngoal: {{kind: {}, epsilon: {}}}\nexpect: {}\n",
      scenario_version, flow(scenario.name), scenario.seed, scenario.max_steps,
      scenario.period ? fmt::format("{{realtime: {}ms}}", scenario.period->count()) : "lockstep",
      world.str(), block(scenario.features), block(scenario.groups),
      FlowMap{}
          .add("range", radio.range)
          .add("link_drop", radio.link_drop)
          .add("loss", radio.loss)
          .add("distance_loss", radio.distance_loss)
          .add("line_of_sight", radio.line_of_sight)
          .add("enforce", "kernel", radio.in_kernel)
          .str(),
      block(scenario.faults), scenario.goal.consensus ? "consensus" : "none", scenario.goal.epsilon,
      to_yaml(scenario.expect));
}

} // namespace covey
