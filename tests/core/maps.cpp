#include <filesystem>

#include <doctest/doctest.h>
#include <png.h>

#include "config/maps/ros_map.hpp"
#include "config/maps/text_map.hpp"
#include "config/scenario_reader.hpp"
#include "tests/support/files.hpp"
#include "tests/support/scenarios.hpp"

using namespace covey;
using namespace covey::test;
using namespace std::string_literals;

namespace {

std::string drawing(const Grid& grid) {
  std::string text;
  for (std::uint32_t i = 0; i < grid.size(); ++i) {
    text += i > 0 && grid.cell_at(i).x == 0 ? "/" : "";
    text += grid.is_open(grid.cell_at(i)) ? '.' : '#';
  }
  return text;
}

/// A 4 by 2 picture: white, black, unexplored grey and white, above a white row.
const std::string pixels = "\xFE\x00\xCD\xFE\xFE\xFE\xFE\xFE"s;

std::string png_of_pixels() {
  png_image image{.version = PNG_IMAGE_VERSION, .width = 4, .height = 2, .format = PNG_FORMAT_GRAY};
  std::string bytes(1000, '\0');
  png_alloc_size_t size = bytes.size();
  REQUIRE(png_image_write_to_memory(&image, bytes.data(), &size, 0, pixels.data(), 0, nullptr) !=
          0);
  return bytes.substr(0, size);
}

std::string ros_drawing(const std::string& image, const std::string& keys = "free_thresh: 0.196",
                        const char* cell_size = "0.05") {
  const Folder folder;
  folder.write("büro karte.img", image);
  folder.write("map.yaml", "image: büro karte.img\nresolution: 0.05\norigin: [0, 0, 0]\n" + keys);

  Remarks remarks;
  const Node size = parse_yaml(cell_size, "s.yaml");
  return drawing(read_ros_map(folder / "map.yaml", Value{size}, remarks).grid);
}

CheckedScenario on_walls(const std::string& walls, Settings settings) {
  settings.insert(settings.begin(),
                  {"world={walls: " + walls + "}", "features=[{cells: [[0, 0]]}]"});
  return load_scenario(source("scenarios/paper.yaml"), settings);
}

std::string public_map(const std::string& name) { return source("../shared/maps/" + name); }

bool has_public_maps() {
  const bool there = std::filesystem::exists(public_map(""));
  if (!there) {
    MESSAGE("SKIPPED: the public maps are not in ../shared/maps");
  }
  return there;
}

} // namespace

TEST_CASE("a Moving AI map reads with or without its type and with LF or CRLF line ends") {
  for (const char* text : {"type octile\nheight 2\nwidth 4\nmap\n.GS@\nOTW.\n",
                           "\xEF\xBB\xBFwidth 4 \r\nheight 2\r\nmap\r\n.GS@  \r\nOTW.\r\n\r\n"}) {
    CHECK(drawing(parse_moving_ai_map(text, "m")) == "...#/###.");
  }
}

TEST_CASE("a bad Moving AI map is refused with its cause") {
  const auto error_in = [](const char* text) {
    return error_of([&] { parse_moving_ai_map(text, "m"); });
  };
  CHECK_HAS(error_in("height 3\nwidth 2\nmap\n..\n..\n"), "cut off after 2 of its 3 rows");
  CHECK_HAS(error_in("height 2\nwidth 2\nmap\n..\n."), "m:5: this row has 1 cells, not 2");
  CHECK_HAS(error_in("height 1\nwidth 2\nmap\n..\n..\n"), "more rows follow");
  CHECK_HAS(error_in("height 1\nwidth 2\nmap\n.x\n"), R"(has "x" in column 2)");
  CHECK_HAS(error_in("height 4000000000\nwidth 4000000000\nmap\n"), "the header claims");
}

TEST_CASE("a ROS map opens the pixels below its free threshold in PGM and PNG") {
  for (const std::string& image :
       {"P5\n# CREATOR: map_saver\n4 2\n255\n" + pixels,
        "P2 4 2 255 254 0 205 254 254 254 254 254\n"s, png_of_pixels()}) {
    CHECK(ros_drawing(image) == ".##./....");
    CHECK(ros_drawing(image, "free_thresh: 0.25") == ".#../....");
    CHECK(ros_drawing(image, "free_thresh: 0.196\nnegate: 1") == "#.##/####");
    CHECK(ros_drawing(image, "free_thresh: 0.196\nnegate: true") == "#.##/####");
  }
}

TEST_CASE("a coarse cell is open only if all its pixels are free") {
  CHECK(ros_drawing("P5 4 2 255\n" + pixels, "free_thresh: 0.25", "0.1") == "#.");
}

TEST_CASE("a ROS map is read as leniently as Nav2 reads it") {
  const std::string usual = ros_drawing("P5 4 2 255\n" + pixels);
  for (const char* keys : {"free_thresh: '0.196'\nmode: Trinary\nframe_id: map\nnegate: \"0\"",
                           "free_thresh: 0.196\nnegate: No"}) {
    CHECK(ros_drawing("P5 4 2 255\n" + pixels, keys) == usual);
  }
  CHECK(ros_drawing("P5 4 2 255\n" + pixels, "free_thresh: 0.196\nnegate: 'true'") == "#.##/####");
  CHECK_HAS(error_of([] { ros_drawing("P5 4 2 255\n" + pixels, "free_thresh: 0.0"); }),
            "map.yaml:4:14: free_thresh is 0");
}

TEST_CASE("a bad image is refused with its cause") {
  const auto error_in = [](const std::string& image) {
    return error_of([&] { ros_drawing(image); });
  };
  CHECK_HAS(error_in("P5 4 2 255\n" + pixels.substr(1)), "cut off");
  CHECK_HAS(error_in("P5 8000 8000 255\n" + pixels), "too short for 8000 by 8000");
  CHECK_HAS(error_in("P5 4000000000 4000000000 255\n"), "the header claims");
  CHECK_HAS(error_in("P5\r\n4 2\r\n255\r\n" + pixels), "line ends");
  CHECK_HAS(error_in(png_of_pixels().substr(0, 60)), "cut off");
  CHECK_HAS(error_in("GIF89a"), "not a PGM, PNG, BMP or JPEG");
}

TEST_CASE("on a map in pieces agents start only where they can reach a feature") {
  const auto [scenario, remarks] =
      on_walls("['..#..', '..#..']", {"agents.count=200", "max_steps=0"});
  REQUIRE(remarks.notes.size() == 1);
  CHECK_HAS(remarks.notes[0], "only on the 4 of 8 open cells");
  const Recording run = record(scenario);
  for (const Cell cell : run.snapshots.front().cells) {
    REQUIRE(cell.x < 2);
  }
}

TEST_CASE("a feature in a wall and a hopeless start are explained before the run") {
  CHECK_HAS(error_of([] { on_walls("['#..']", {}); }),
            "is in a wall, at [0, 0], where no agent can go; the nearest open cell is [1, 0]");
  CHECK_HAS(error_of([] { on_walls("['.#.']", {"agents.start=[2, 0]"}); }), "can never succeed");
  CHECK_HAS(error_of([] { on_walls("['...', '..']", {}); }), "row 2 has 2 cells, not 3");
  CHECK(on_walls("['.#.']", {"agents.start=[2, 0]", "radio.range=2"}).remarks.notes.size() == 1);
}

TEST_CASE("the public maps have the figures of their README") {
  if (!has_public_maps()) {
    return;
  }
  // Width, height, open cells and regions, and the grey pixels below, from
  // ../shared/maps/README.md.
  using Figures = std::array<std::int64_t, 4>;
  const std::vector<std::pair<std::string, Figures>> maps{
      {"room-32-32-4.map", {32, 32, 682, 1}},
      {"warehouse-10-20-10-2-1.map", {161, 63, 5699, 1}},
      {"Berlin_1_256.map", {256, 256, 47'540, 10}},
      {"tb3_sandbox.yaml", {384, 384, 7903, 6}},
      {"depot.yaml", {604, 307, 179'481, 115}}};
  Remarks remarks;
  for (const auto& [name, figures] : maps) {
    const std::string path = public_map(name);
    const Grid grid = name.ends_with(".map") ? parse_moving_ai_map(contents(path), path)
                                             : read_ros_map(path, {}, remarks).grid;
    CAPTURE(path);
    CHECK(Figures{grid.width(), grid.height(), grid.open_cells(), Regions{grid}.count} == figures);
  }
  REQUIRE(remarks.notes.size() == 1);
  CHECK_HAS(remarks.notes[0], "opens 8894 grey pixels");
}

TEST_CASE("a gossip search finishes on the public warehouse map") {
  if (has_public_maps()) {
    const Result result =
        run(paper({"world={map: '" + public_map("warehouse-10-20-10-2-1.map") + "'}",
                   "features=[{cells: [[150, 30]]}]", "agents={count: 100, controller: gossip}",
                   "radio={range: 6, line_of_sight: true}"}));
    CHECK(result.verdict.outcome == Outcome::consensus);
  }
}
