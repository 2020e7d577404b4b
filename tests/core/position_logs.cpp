#include <GeographicLib/Geodesic.hpp>
#include <doctest/doctest.h>

#include "config/scenario_writer.hpp"
#include "tests/support/files.hpp"
#include "tests/support/scripted.hpp"
#include "util/durations.hpp"

using namespace covey;
using namespace covey::test;

namespace {

struct Logged {
  Scenario scenario;
  std::string warnings;

  const Mobility& mobility() const { return scenario.groups[0].mobility; }
  double seconds() const {
    return mobility().tracks->front().points.back().seconds - mobility().start_time;
  }
  Point last(std::size_t node = 0) const {
    return mobility().tracks->at(node).points.back().position;
  }
};

Logged logged(const std::map<std::string, std::string>& files, const std::string& keys) {
  const Folder folder;
  for (const auto& [name, text] : files) {
    folder.write(name, text);
  }
  const std::string path = folder.write(
      "s.yaml", "{duration: 10s, radio: {range: 9m}, agents: {mobility: {" + keys + "}}}");
  const auto loaded = read_scenario(parse_yaml(contents(path), path), path);
  const Scenario again =
      read_scenario(parse_yaml(to_yaml(loaded.scenario, true), "again"), "again").scenario;
  CHECK(run(again).digest == run(loaded.scenario).digest);
  return {loaded.scenario, fmt::to_string(fmt::join(loaded.remarks.warnings, "\n"))};
}

Logged logged(const std::string& text, const std::string& keys = "") {
  return logged({{"f", text}}, "file: f, " + keys);
}

} // namespace

TEST_CASE("a doubt about units gets a warning, and a key settles it") {
  const std::string micro = "timestamp,id,x,y,z\n0,1,0,0,-2\n10000000,1,200,0,-2\n";
  CHECK(logged(micro).seconds() == 1e7);
  CHECK_HAS(logged(micro).warnings, "microseconds, write time_unit: us");
  CHECK(logged(micro, "time_unit: us").seconds() == 10);
  CHECK((logged(micro, "time_unit: us").warnings + logged(micro, "time_unit: s").warnings).empty());
  CHECK_HAS(error_of([] { logged("time,x,y\n1700000000000,0,0\n"); }), "time_unit: ms");

  const std::string degrees =
      "time,id,x,y\n0,north,11.5,49\n0,south,11.5,48.1\n10,north,11.50137,49\n";
  CHECK_HAS(logged(degrees).warnings, "coordinates: degrees");
  CHECK(logged(degrees, "coordinates: metres").warnings.empty());
  CHECK(length_of(logged(degrees, "coordinates: degrees").last(1)) ==
        doctest::Approx(100'081).epsilon(1e-4));
  CHECK_HAS(error_of([] { logged("time,x,y\n0,48,100\n", "coordinates: degrees"); }),
            "x is the longitude");
}

TEST_CASE("each robot's log gives its two seconds in metres, with z up") {
  const std::map<std::string, std::string> logs{
      {"CSV", "time [ms];x [m];y [m];z [m]\n0;1;2;0,5\n2000;3;2,5;0,5\n"},
      {"TUM", "# ground truth\n# timestamp tx ty tz qx qy qz qw\n1700000000.00 1 2 0.5 0 0 0 "
              "1\n1700000002.00 3 2.5 0.5 0 0 0 1\n"},
      {"TUM ", "1.7e9 1 2 0.5 0 0 0.7071 0.7071\n1700000002 3 2.5 0.5 0 0 0 1\n"},
      {"EuRoC", "#timestamp, p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], q_RS_w "
                "[]\n1403636580000000000,1,2,0.5,1\n1403636582000000000,3,2.5,0.5,1\n"},
      {"EuRoC ", "#timestamp [ns],p_RS_R_x [m],p_RS_R_y [m],p_RS_R_z "
                 "[m]\n1403636580000000000,1,2,0.5\n1403636582000000000,3,2.5,0.5\n"},
      {"rostopic", "%time,field.header.seq,field.header.frame_id,field.pose.pose.position.x,field."
                   "pose.pose.position.y,field.pose.pose.position.z,field.twist.twist.linear."
                   "x\n7000000000,0,odom,1,2,0.5,9\n9000000000,1,odom,3,2.5,0.5,9\n"},
      {"PX4", "timestamp,timestamp_sample,x,y,z,xy_valid\n110000000,0,0,0,0,0\n111000000,0,nan,nan,"
              "nan,1\n112000000,0,2,"
              "1,-0.5,1\n114000000,0,2.5,3,-0.5,1\n"}};
  for (const auto& [format, text] : logs) {
    const Logged log = logged(text, "heights: true");
    CHECK(format.starts_with(log.mobility().format));
    CHECK(log.scenario.agent_count() == 1);
    CHECK(log.seconds() == doctest::Approx(2));
    CHECK(log.last() == Point{3, 2.5, 0.5});
    CHECK(log.warnings.empty());
    CHECK(logged(text).last() == Point{3, 2.5});
  }
}

TEST_CASE("logs in degrees begin at their first place") {
  for (
      const std::string text :
      {R"(<?xml version="1.0"?><gpx><trk><trkseg><trkpt lat="47" lon="8"><ele>400</ele><time>2024-05-01T12:00:00Z</time></trkpt></trkseg><trkseg><trkpt lat="47.001" lon="8"><ele>410</ele><time>2024-05-01T14:00:02.5+02:00</time></trkpt></trkseg></trk></gpx>)",
       "time,Latitude,Longitude,Altitude (m)\n0,0,0,0\n0,47,8,400\n2.5,47.001,8,410\n",
       "timestamp,lat,lon,alt,eph\n1,0,0,0,99\n5000000,470000000,80000000,400000,1\n7500000,"
       "470010000,80000000,410000,1\n"}) {
    const Logged log = logged(text, "heights: true");
    CHECK(log.seconds() == 2.5);
    CHECK(metres_between(log.last(), {0, 111.171, 10}) < 0.002);
  }
  CHECK_HAS(
      error_of([] { logged("<gpx><trk><trkseg>\n<trkpt lat='1' lon='2'/></trkseg></trk></gpx>"); }),
      "f:2: this point needs a time");
}

TEST_CASE("degrees match GeographicLib's geodesics to a centimetre over 10 km") {
  for (const GeoOrigin origin :
       {GeoOrigin{47.3977, 8.5456}, {-35.36, 149.17}, {0, 179.99}, {89.95, 0}}) {
    std::vector<Degrees> places{{origin.latitude, origin.longitude}};
    for (int azimuth = 0; azimuth < 360; azimuth += 45) {
      Degrees& place = places.emplace_back();
      GeographicLib::Geodesic::WGS84().Direct(origin.latitude, origin.longitude, azimuth, 10'000,
                                              place.latitude, place.longitude);
    }
    CHECK(metres_between(origin.to_metres(places[3]), {10'000, 0}) < 0.01);
    for (const Degrees a : places) {
      for (const Degrees b : places) {
        double metres = 0;
        GeographicLib::Geodesic::WGS84().Inverse(a.latitude, a.longitude, b.latitude, b.longitude,
                                                 metres);
        CHECK(std::abs(metres_between(origin.to_metres(a), origin.to_metres(b)) - metres) < 0.01);
      }
      CHECK(std::abs(origin.to_degrees(origin.to_metres(a)).latitude - a.latitude) < 5e-8);
    }
  }
}

TEST_CASE("a list of files keeps their order and their times") {
  const Logged log =
      logged({{"b.tum", "1700000005 1 0 0 0 0 0 1\n"}, {"a.csv", "t,x,y\n1700000003,2,0\n"}},
             "file: [b.tum, a.csv]");
  CHECK(log.mobility().tracks->at(0).node == "b");
  CHECK(log.last(1) == Point{2, 0});
  CHECK(log.seconds() == 2);
  CHECK_HAS(
      logged({{"b", "t,x,y\n1700000005,1,0\n"}, {"a", "t,x,y\n3,2,0\n"}}, "file: [b, a]").warnings,
      "a has ended before the others begin");
}

TEST_CASE("simulators' tables load, and released files keep their times") {
  CHECK(logged("timestep_time;vehicle_id;vehicle_speed;vehicle_x;vehicle_y\n0.00;;;;\n2.00;van;2."
               "00;7.10;-1.60\n")
            .last() == Point{7.1, -1.6});
  CHECK(logged("0 9 0 100 0 100\n0 p1 1 2\n0 p2 3 4\n9 p1 5 6\n").last(1) == Point{3, 4});
  CHECK(logged({{"f.movements", "#3D\n0 10 20 0 30 40 50 0 60 70 80 0\n"}, {"f.params", "z=0.0\n"}},
               "file: f.movements")
            .seconds() == 60);
  CHECK(logged("time,id,x,y\n1700000000,a,0,0\n").mobility().start_time == 0);
  CHECK(logged("time,x,y\n3,1,2\n5,6,2\n").seconds() == 5);
}

TEST_CASE("several robots are not taken for one in silence") {
  CHECK_HAS(logged("time,drone,x,y\n0,a,0,0\n1,b,9,0\n2,a,1,0\n3,b,8,0\n").warnings,
            "\"drone\" tells several apart");
  CHECK_HAS(error_of([] { logged("time,drone,x,y\n0,a,0,0\n0,b,9,0\n"); }), "name their column id");
  CHECK_HAS(error_of([] { logged("time,x,y\n0,0,0\n", "heights: true"); }), "the file has none");
}

TEST_CASE("times, chances and variables may be typed as people do") {
  for (const std::string text : {"1m30s", "1min 30s", "00:01:30", "0:01:30.0", "0h1m30s"}) {
    CHECK(bare({"clock={virtual: 1s}", "duration=" + text}).max_steps == 90);
    CHECK(logged("t,x,y\n0,0,0\n", "start_time: " + text).mobility().start_time == 90);
  }
  for (const char* text : {"01:30", "30s1m", "1m30", "00:61:00", "1s1s", "1m-3s", "::"}) {
    CHECK(!parse_time(text));
  }
  CHECK(bare({"radio.loss=7%"}).radio.loss == 0.07);
  CHECK_HAS(error_of([] { bare({"radio.loss=101%"}); }), "a chance");
  CHECK(bare({"agents.command=[true]", "agents.env=[A=b=c, D=]"}).groups[0].robot->env ==
        std::map<std::string, std::string>{{"A", "b=c"}, {"D", ""}});
  CHECK_HAS(error_of([] { bare({"agents.command=[true]", "agents.env=[A]"}); }), "NAME=value");
  CHECK_HAS(
      read_scenario(
          parse_yaml("{agents: {count: 1, command: [true]}, faults: [{kind: pause, from: 20}]}",
                     "s"),
          "s")
          .remarks.warnings.at(0),
      "so this is 2s");
}
