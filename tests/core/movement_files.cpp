#include <filesystem>

#include <doctest/doctest.h>
#include <fmt/core.h>
#include <zlib.h>

#include "config/movement/movement_file.hpp"
#include "model/limits.hpp"
#include "tests/support/files.hpp"
#include "tests/support/scenarios.hpp"

using namespace covey;
using namespace covey::test;

namespace {

Tracks tracks_in(const std::string& text, std::uint32_t dimensions = 0) {
  Remarks remarks;
  return parse_movement(text, "f", {dimensions}, remarks).tracks;
}

std::string problem_with(const std::string& text) {
  return error_of([&] { tracks_in(text); });
}

/// Where a track is at each of those times.
std::string positions(const Track& track, const std::vector<double>& times) {
  std::string text;
  for (const double seconds : times) {
    const Point at = track.position_at(seconds);
    text += fmt::format("{}{:g},{:g}", text.empty() ? "" : " ", at.x, at.y);
  }
  return text;
}

std::string nodes_of(const Tracks& tracks) {
  std::string text;
  for (const Track& track : tracks) {
    text += track.node + " ";
  }
  return text;
}

std::string gzipped(const std::string& text) {
  const Folder folder;
  gzFile file = gzopen((folder / "packed").c_str(), "wb1");
  gzwrite(file, text.data(), static_cast<unsigned>(text.size()));
  gzclose(file);
  return contents(folder / "packed");
}

const std::string at_origin = "$node_(0) set X_ 0\n$node_(0) set Y_ 0\n";

} // namespace

TEST_CASE("an ns-2 node goes straight at its speed, and each order ends the move before it") {
  const auto path = [](const std::string& orders, const std::vector<double>& times) {
    return positions(tracks_in(at_origin + orders).at(0), times);
  };
  const std::string east = "$ns_ at 2 \"$node_(0) setdest 100 0 10\"\n";
  CHECK(path(east, {0, 2, 7, 12, 99}) == "0,0 0,0 50,0 100,0 100,0");
  CHECK(path(east + "$ns_ at 5 \"$node_(0) setdest 30 40 4\"", {5, 10, 15, 99}) ==
        "30,0 30,20 30,40 30,40");
  CHECK(path("$ns_ at 5 \"$node_(0) setdest 9 9 0.0\"\n" + east, {4, 5, 99}) == "20,0 30,0 30,0");
  CHECK(path(east + "$ns_ at 20 \"$node_(0) setdest 100 10 1\"", {15, 20, 25}) ==
        "100,0 100,0 100,5");
  CHECK(path(east + "$ns_ at 2 \"$node_(0) setdest 0 9 1\"", {3, 99}) == "0,1 0,9");
  CHECK(path("$ns_ at -4e0 \"\\$node_(0) setdest 1E2 0 10\"", {0, 6}) == "40,0 100,0");
  CHECK(path(east + "$ns_ at 4 \"$node_(0) set X_ 7\"\n$ns_ at 4 \"$node_(0) set Y_ 8\"",
             {3, 4, 99}) == "10,0 7,8 7,8");
}

TEST_CASE("an ns-2 file may have comments, other objects' lines, any ids and its starts last") {
  const Tracks tracks =
      tracks_in("# caf\xe9\r\nset god_ [God instance]\r\n"
                "$ns_ at 1.0 \"$god_ set-dist 1 2 3\"\r\n"
                "$ns_  at\t1.0 {$node_(10) setdest 8 5 1} ;# east; then stay\r\n"
                "$node_(10) set Y_ 5; $node_(10) set X_ 4 # its start\r\n"
                "$ns_ at 0.0 \"$node_(9) set X_ 1\";\r\n"
                "$ns_ at 0.0 \"$node_(9) set Y_ 2\"\r\n$node_(9) random-motion 0");
  CHECK(nodes_of(tracks) == "9 10 ");
  CHECK(positions(tracks[0], {0}) == "1,2");
  CHECK(positions(tracks[1], {0, 3}) == "4,5 6,5");
}

TEST_CASE("BonnMotion's third dimension is told by a mark, its .params file or the user") {
  const std::string either = "0 1 2 3 4 5 6 7 8 9 10 11\n";
  CHECK_HAS(problem_with(either), "could be `t x y` in 2D or `t x y z` in 3D; write `dimensions");
  CHECK_HAS(problem_with("0 1 2 3 4 5 6 7\n"), "are not `t x y` in 2D, but could be `t x y z`");
  CHECK(positions(tracks_in(either, 2).at(0), {3}) == "4,5");
  CHECK(positions(tracks_in(either, 3).at(0), {4}) == "5,6");
  CHECK(tracks_in("#3D\n" + either) == tracks_in(either, 3));
  CHECK(tracks_in("0 50 50 1 0 0 2 0 0 3 0 0\n0 9 9\n").at(0).points.size() == 4);

  const Folder folder;
  const std::string file = folder.write("a.b.movements.gz", gzipped(either));
  for (const std::uint32_t dimensions : {2U, 3U}) {
    folder.write("a.b.params", fmt::format("model=RandomWaypoint\r\nJ={}D\r\n", dimensions));
    Remarks remarks;
    CHECK(read_movement_file(file, {}, remarks).tracks == tracks_in(either, dimensions));
    CHECK(remarks.notes.size() == dimensions - 2);
  }
}

TEST_CASE("CSV reads the same however a spreadsheet or a script has saved it") {
  const Tracks plain = tracks_in("time,id,x,y\n0,2,1.5,0\n4,2,5.5,8\n1,10,3,3\n");
  CHECK(nodes_of(plain) == "2 10 ");
  CHECK(positions(plain[0], {-1, 1, 9}) == "1.5,0 2.5,2 5.5,8");
  for (const std::string& text : std::vector<std::string>{
           "\uFEFFY,N,ID,X,Time\r\n3,\"a,\r\n\"\"b\"\"\",10,3,1\r\n8,5\",2,5.5,4\r\n0,,2,1.5,0",
           "sep=;\ntime;id;x;y\n0;2;1,5;0\n4;2;5,5;8\n1;10;3;3\n;;;\n",
           "\"time\",\"id\",\"x\",\"y\"\n0,2,\"1,5\",0\n4,2,\"5,5\",8\n1,10,3,3\n",
           ",time,id,x,y\n0,0.0,2.0,1.5,0\n1,4e0,2.0,5.5,8\n2,1,10.0,3,3\n",
           "\ttime (s)\tnode\tx [m]\ty_m\n\t0\t2\t1.5\t0\n\t4\t2\t5.5\t8\n\t1\t10\t3\t3\n",
           "# made by a script\n# time id x y\n0 2  1.5 0\n4 2 5.5 8\n1 10 3 3\n",
           "time, id, x, y\n0, 2, 1.5, 0,\n0,2,1.5,0\ntime, id, x, y\n4,2,5.5,8\n1,10,3,3\n",
           gzipped("time,id,x,y\n0,2,1.5,0\n") + gzipped("4,2,5.5,8\n1,10,3,3\n")}) {
    CAPTURE(text);
    CHECK(std::ranges::equal(tracks_in(text), plain, {}, &Track::points, &Track::points));
  }
  CHECK(nodes_of(tracks_in("time,id,x,y\n0,bot10,0,0\n0,bot2,0,0\n0,air,0,0")) ==
        "air bot2 bot10 ");
}

TEST_CASE("what a CSV file may have meant otherwise gets a warning") {
  const auto warnings_for = [](const std::string& row) {
    Remarks remarks;
    parse_movement("time,id,x,y\n0,scout,1,2\n" + row + "\n", "f", {}, remarks);
    return remarks.warnings.empty() ? "" : remarks.warnings.front();
  };
  CHECK_HAS(warnings_for("#N/A,scout,3,4"), "f:3: this row begins with #");
  CHECK_HAS(warnings_for("5,Scout.,3,4"), R"("Scout." and "scout" are two nodes)");
  CHECK_HAS(warnings_for(R"(5,scout,"1,200",4)"), "if they group thousands");
  CHECK(warnings_for(R"(5,scout,"1,25",4)").empty());
  CHECK(warnings_for("# later, when, as, if\n5,scout2,3,4").empty());
}

TEST_CASE("a table without a header is not taken for BonnMotion's standing nodes") {
  CHECK_HAS(problem_with("# a walk\n0 1 1\n5 20 20\n"), "names its columns");
  CHECK_HAS(problem_with("0 1 1 1\n0 2 5 5\n5 1 20 20\n"), "names its columns");
  CHECK(nodes_of(tracks_in("0 1 1\n0 20 20\n")) == "0 1 ");
}

TEST_CASE("a movement that is broken, or could be read in two ways, gets its place and cause") {
  const std::string header = "time,id,x,y\n";
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "f: holds no node"},
      {header, "f: holds no node"},
      {"<fcd-export/>\n", "f: is XML, but not GPX"},
      {"0,1,2.5,3\n", "whose first line has the columns time, id, x and y"},
      {"time,id,east,north\n", "f:1: the header has no column `x`"},
      {"time,id,x,y,X\n", "more than one column `x`"},
      {header + "0,1,2,5,3,5\n",
       "f:2: this row has 6 fields, and the header 4; with decimal commas"},
      {header + "0,1,2\n", "f:2: this row has 3 fields"},
      {header + "0,1,,3\n", "f:2: x is missing"},
      {header + "0,1,NaN,3\n", "f:2: x is \"NaN\""},
      {header + "0,1,\"2,3\n", "f:2: a quote is never closed"},
      {header + "1.7e18,1,2,3\n", "time_unit: ns"},
      {header + "0,1,2,3\n0,1,2,4\n",
       "f:3: node 1 is in two places at the same time, 0 s, here and on line 2"},
      {"time;id;x;y\n0;1;2,5;3\n1;1;1.200;3\n",
       "f:3: the numbers have points, and on line 2 a comma"},
      {"0 1 2 5 1\n", "f:1: the line ends within a waypoint"},
      {"0 1 2\n5 1 2 4 1 2\n", "f:2: the time goes back from 5 to 4"},
      {"$ns_ at 1 \"$node_(4) setdest 1 2 3\"\n", "f:1: node 4 has no start"},
      {at_origin + "$ns_ at 1 \"$node_(0) setdest 1 2 3", "f:3: this command is not closed"},
      {at_origin + "$ns_ at 1 \"$node_(0) setdest 1 2 -3\"", "f:3: the speed is below 0"},
      {at_origin + "$ns_ at 1 \"$node_(0) setdest 1 2 3 4\"", "has too many words"},
      {at_origin + "$ns_ at 1 \"$node_(0) setdst 1 2 3\"", "is no ns-2 movement"},
      {at_origin + "$node_($i) set X_ 1", "f:3: \"$node_($i)\" is no node"},
      {at_origin + "$node_(0) set X_ 1,5", "f:3: X_ is \"1,5\""},
      {gzipped(at_origin).substr(0, 20), "f: its gzip data is damaged or cut off"}};
  for (const auto& [text, wanted] : cases) {
    CHECK_HAS(problem_with(text), wanted);
  }
}

TEST_CASE("a movement file just past its limit is refused, packed or not") {
  const Folder folder;
  const std::string file = folder.write("huge.csv", "");
  std::filesystem::resize_file(file, limits::movement_bytes + 1);
  Remarks remarks;
  CHECK_HAS(error_of([&] { read_movement_file(file, {}, remarks); }), "the limit of 256 MiB");
  const std::string mebibyte = gzipped(std::string(limits::mebibyte, '\n'));
  std::string packed = gzipped("\n");
  for (std::size_t size = 0; size < limits::movement_bytes; size += limits::mebibyte) {
    packed += mebibyte;
  }
  CHECK_HAS(problem_with(packed), "unpacks to more than the limit of 256 MiB");
}

TEST_CASE("the public movement files load, and both forms of rwp_10 agree to a millimetre") {
  if (!std::filesystem::exists(source("../shared/mobility"))) {
    MESSAGE("SKIPPED: the public movement files are not in ../shared/mobility");
    return;
  }
  const auto load = [](const std::string& name) {
    Remarks remarks;
    return read_movement_file(source("../shared/mobility/" + name), {}, remarks).tracks;
  };
  const Tracks core = load("core-sample1.scen");
  CHECK(nodes_of(core) == "6 7 8 9 ");
  CHECK(positions(core[3], {0, 15, 99}) == "672,96 720,300 672,96");
  CHECK(positions(load("negative-times.ns_movements").at(1), {-17, 0}) ==
        "825.966,172.218 802.453,215.371");

  const Tracks native = load("rwp_10.movements.gz");
  const Tracks exported = load("rwp_10.ns_movements");
  REQUIRE(native.size() == 10);
  REQUIRE(exported.size() == 10);
  double worst = 0;
  for (std::size_t node = 0; node < native.size(); ++node) {
    for (int second = 0; second <= 600; ++second) {
      const Point at = native[node].position_at(second);
      worst = std::max(worst,
                       metres_between({at.x + 10, at.y + 10}, exported[node].position_at(second)));
    }
  }
  CHECK(worst < 0.001);
}
