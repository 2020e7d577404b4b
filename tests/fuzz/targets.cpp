#include "tests/fuzz/targets.hpp"

#include <algorithm>
#include <iterator>
#include <sstream>

#include <fmt/core.h>

#include "config/maps/ros_map.hpp"
#include "config/movement/movement_file.hpp"
#include "config/scenario_reader.hpp"
#include "config/scenario_writer.hpp"
#include "images/layout.hpp"
#include "images/unpack/image_reader.hpp"
#include "model/controller_agent.hpp"
#include "network/batch_codec.hpp"
#include "network/codec.hpp"
#include "network/fault_codec.hpp"
#include "network/world/worker_registry.hpp"
#include "process/exec_controllers.hpp"
#include "process/line_protocol.hpp"

#include "config/maps/text_map.hpp"
#include "control/control_server.hpp"
#include "robot/init/mavlink_reader.hpp"
#include "studies/sweep/table_reader.hpp"
#include "tests/support/files.hpp"
#include "tests/support/scenarios.hpp"
#include "trace/export.hpp"
#include "trace/trace_reader.hpp"
#include "util/errors.hpp"

namespace covey::test {
namespace {

void insist(bool fact, const char* otherwise) {
  if (!fact) {
    throw std::logic_error(otherwise);
  }
}

bool names_a_file(const Node& node) {
  return node.find("file") != nullptr || std::ranges::any_of(node.items, names_a_file);
}

void read_a_scenario(std::string_view bytes) {
  Scenario scenario;
  error_of([&] {
    const Node root = parse_yaml(bytes, "fuzz");
    const Node* world = root.find("world");
    if ((world == nullptr || world->find("map") == nullptr) &&
        !names_a_file(root)) { // It must open none.
      scenario = read_scenario(root, "fuzz").scenario;
    }
  });
  if (!scenario.grid || scenario.agent_count() > 100 || scenario.grid->size() > 10'000) {
    return;
  }
  const std::string yaml = to_yaml(scenario);
  insist(to_yaml(read_scenario(parse_yaml(yaml, "again"), "again", scenario.grid).scenario) == yaml,
         "a scenario changes when it is written and read");
  scenario.max_steps = std::min<Step>(scenario.max_steps, 8);
  insist(!assignments_of(scenario).empty() || balances(run(scenario)),
         "messages are not accounted for");
}

void read_a_map(std::string_view bytes) {
  error_of([&] { parse_moving_ai_map(bytes, "fuzz"); });
}

void read_an_image(std::string_view bytes) {
  static const Folder folder;
  folder.write("image", bytes);
  const std::string map =
      folder.write("map.yaml", "{image: image, resolution: 1, free_thresh: 0.25}");
  const Node cell_size =
      parse_yaml(fmt::format("{}", 1 + static_cast<double>(bytes.size() % 7) / 2), "fuzz");
  Remarks remarks;
  error_of([&] { read_ros_map(map, Value{cell_size}, remarks); });
}

void read_a_movement(std::string_view bytes) {
  Remarks remarks;
  Tracks tracks;
  const auto dimensions = static_cast<std::uint32_t>(bytes.size() % 4 < 2 ? 0 : bytes.size() % 4);
  const std::string error = error_of(
      [&] { tracks = parse_movement(std::string{bytes}, "fuzz", {dimensions}, remarks).tracks; });
  if (tracks.empty()) {
    insist(error.starts_with("fuzz:"), "an error names no place");
    return;
  }
  insist(std::ranges::equal(parse_movement(movement_csv(tracks), "again", {}, remarks).tracks,
                            tracks, {}, &Track::points, &Track::points),
         "a movement changes when it is written and read");
  for (const Track& track : tracks) {
    insist(std::isfinite(track.position_at(1.5).x), "a position is no number");
  }
}

/// The first byte says how the rest is cut into datagrams, which must change nothing.
void read_mavlink(std::string_view bytes) {
  const std::size_t size = bytes.empty() ? 1 : 1 + static_cast<std::uint8_t>(bytes[0]);
  MavlinkReader reader;
  bool has_any = false;
  for (std::size_t at = 0; at < bytes.size(); at += size) {
    if (const auto position = reader.read(bytes.substr(at, size))) {
      insist(std::abs(position->latitude_e7) <= 900'000'000, "a position is not on earth");
      has_any = true;
    }
  }
  insist(has_any == MavlinkReader{}.read(bytes).has_value(), "the cuts change what is found");
}

void read_a_trace(std::string_view bytes) {
  error_of([&] {
    TraceReader trace{std::make_unique<std::istringstream>(std::string{bytes}), "fuzz"};
    for (Snapshot frame; trace.next(frame);) {
      insist(!json_line(frame).empty() && !csv_rows(frame).empty(), "a step exports as nothing");
    }
  });
}

void read_a_reply(std::string_view bytes) {
  Action action;
  try {
    read_reply(bytes, 1, action);
    insist(action.state.size() == 1, "a state of the wrong length is taken");
  } catch (const RunError& error) {
    insist(*error.what() != '\0', "a reply is refused without a reason");
  }
}

void as_world(const pb::ToWorld& frame) {
  static const Scenario scenario = huddle(2, 5, {"faults=[{kind: loss, p: 0.5}]"});
  WorkerRegistry registry{{false, true}};
  error_of([&] { registry.admit(frame.join(), "worker", "10.0.0.2"); });
  check(frame.report(), 2, 2, 1, 1);
  World world{scenario};
  world.prepare_step();
  world.check_step();
  world.open_step();
  ReplyExtras extras;
  world.take_reply(1, decode(frame.report().agents(0), extras));
  world.take_reply(2, decode(frame.report().agents(1), extras));
  add_counts(frame.report(), 2, world.account().step_stats());
  world.close_step();
}

void as_worker(const pb::ToWorker& frame, const pb::PeerBatch& batch) {
  LinkRules rules{Draws{1}, decode(frame.welcome().radio()), decode(frame.turn().faults())};
  rules.step_length = std::chrono::seconds{1};
  ControllerSource registered;
  ControllerAgent agent{rules, registered};
  agent.boot({"gossip", {.id = 1, .state = {1}}}, 0);
  for (const pb::Boot::Group& group : frame.boot().groups()) {
    for (const pb::Boot::Agent& order : group.agents()) {
      std::shared_ptr<const Map> map;
      agent.boot(decode(group, order, 2, map), 0);
    }
  }
  Turns turns;
  turns.decode(frame.turn());
  std::vector<Packet> packets;
  std::ranges::move(BatchCodec{}.read_packets(batch.SerializeAsString(), batch),
                    std::back_inserter(packets));
  MessageStats stats;
  rules.begin_step(frame.turn().step());
  for (std::size_t i = 0; i < turns.size(); ++i) {
    agent.transmit(turns[i], packets, stats);
    for (; !packets.empty(); packets.pop_back()) {
      agent.accept(packets.back());
    }
    agent.act(turns[i], stats);
  }
}

/// Or hardly any change to a tar header would be read.
std::string with_tar_checksums(std::string bytes) {
  for (std::size_t at = 0; at + 512 <= bytes.size(); at += 512) {
    if (bytes.compare(at + 257, 5, "ustar") == 0) {
      bytes.replace(at + 148, 8, 8, ' ');
      unsigned sum = 0;
      for (const unsigned char byte : std::string_view{bytes}.substr(at, 512)) {
        sum += byte;
      }
      bytes.replace(at + 148, 7, fmt::format("{:06o}", sum) + '\0');
    }
  }
  return bytes;
}

void read_an_archive(std::string_view given) {
  const std::string bytes = with_tar_checksums(std::string{given});
  const Folder folder;
  const std::string source = folder.write("image.tar", bytes);
  try {
    insist(read_image(source, folder / "work", 1 << 20).size() == 64, "an image has no digest");
  } catch (const InputError& error) {
    insist(std::string_view{error.what()}.find(';') != std::string::npos, "an error has no remedy");
  }
  remove_tree(folder / "work");
  insist(contents(source) == bytes &&
             std::distance(std::filesystem::directory_iterator{folder / ""}, {}) == 1,
         "something outside the image has changed");
}

void read_a_table(std::string_view bytes) {
  try {
    TableReader reader{std::make_unique<std::istringstream>(std::string{bytes}), "fuzz.csv"};
    for (const VariantResult& cell : read_table(reader).variants) {
      insist(cell.tally.runs() > 0 && cell.density() > 0, "a cell has no runs or no agents");
      cell.tally.figures();
    }
  } catch (const InputError& error) {
    insist(std::string_view{error.what()}.starts_with("fuzz.csv:"), "an error names no place");
  }
}

/// The first byte picks the socket. A worker's frame may be followed by "|||" and a peer's batch.
void read_a_frame(std::string_view bytes) {
  const char socket = bytes.empty() ? 'w' : bytes.front();
  bytes.remove_prefix(bytes.empty() ? 0 : 1);
  const std::size_t cut = std::min(bytes.find("|||"), bytes.size());
  pb::ToWorld to_world;
  pb::ToWorker to_worker;
  pb::PeerBatch batch;
  pb::ControlRequest request;
  try {
    if (socket == 'w' && parse(bytes, to_world)) {
      as_world(to_world);
    } else if (socket == 'c' && parse(bytes, request)) {
      static const Scenario scenario = busy({"faults=[{kind: pause}]"});
      World world{scenario};
      answer(request, world);
    } else if (parse(bytes.substr(0, cut), to_worker) &&
               parse(bytes.substr(std::min(cut + 3, bytes.size())), batch)) {
      as_worker(to_worker, batch);
    }
  } catch (const RunError& error) {
    insist(*error.what() != '\0', "a frame is refused without a reason");
  }
}

} // namespace

const std::map<std::string_view, void (*)(std::string_view)>& fuzz_targets() {
  static const std::map<std::string_view, void (*)(std::string_view)> targets{
      {"scenario", read_a_scenario}, {"map", read_a_map},          {"image", read_an_image},
      {"trace", read_a_trace},       {"wire", read_a_frame},       {"reply", read_a_reply},
      {"table", read_a_table},       {"archive", read_an_archive}, {"movement", read_a_movement},
      {"mavlink", read_mavlink},
  };
  return targets;
}

} // namespace covey::test
