#include <ctime>

#include <fmt/core.h>
#include <pugixml.hpp>

#include "config/movement/formats.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

/// Seconds since 1970, from a time such as 2024-05-01T12:00:00.5+02:00. Without a zone it is UTC.
std::optional<double> parse_gpx_time(const std::string& text) {
  std::tm parts{};
  const char* end = strptime(text.c_str(), "%Y-%m-%dT%H:%M:%S", &parts);
  if (end == nullptr) {
    return std::nullopt;
  }
  const std::string_view rest = end;
  const std::size_t zone_begins = std::min(rest.find_first_not_of(".0123456789"), rest.size());
  const double fraction = parse_number("0" + std::string{rest.substr(0, zone_begins)}).value_or(1);
  std::tm zone{};
  end = zone_begins == rest.size() ? "" : strptime(end + zone_begins, "%z", &zone);
  const int day = parts.tm_mday;
  const std::time_t seconds = timegm(&parts) - zone.tm_gmtoff;
  return fraction < 1 && end != nullptr && *end == 0 && parts.tm_mday == day
             ? std::optional{static_cast<double>(seconds) + fraction}
             : std::nullopt;
}

class GpxReader {
public:
  GpxReader(MovementText text, std::string_view bytes) : text_(std::move(text)), bytes_(bytes) {}

  Tracks read() {
    pugi::xml_document document;
    if (const pugi::xml_parse_result parsed = document.load_buffer(
            bytes_.data(), bytes_.size(), pugi::parse_default | pugi::parse_trim_pcdata,
            pugi::encoding_utf8);
        !parsed) {
      fail_at(parsed.offset,
              fmt::format("this is no sound XML ({}); if the file was cut off, save it again",
                          lower_case(parsed.description())));
    }
    if (document.child("gpx").empty()) {
      text_.fail_at(0, "is XML, but not GPX; for SUMO's, make a table of it with xml2csv.py");
    }
    text_.suggest(Coordinates::degrees);
    text_.suggest(TimeUnit::s);
    text_.file().is_log = true;
    Tracks tracks;
    for (const pugi::xml_node entry : document.child("gpx").children("trk")) {
      Track track;
      for (const pugi::xml_node segment : entry.children("trkseg")) {
        for (const pugi::xml_node point : segment.children("trkpt")) {
          add_point(point, track);
        }
      }
      if (!track.points.empty()) {
        tracks.push_back(std::move(track));
      }
    }
    if (tracks.empty()) {
      text_.fail_at(0, "has no track, and routes and waypoints have no times; record a track");
    }
    return tracks;
  }

private:
  void add_point(pugi::xml_node point, Track& track) {
    const auto number = [&](const char* word, std::string_view what) {
      const std::optional<double> value = parse_number(without_blanks(word));
      if (!value || std::abs(*value) > 1e6) {
        fail_at(
            point.offset_debug(),
            fmt::format("this point's {} is {}; write a number, as in 12.5", what, excerpt(word)));
      }
      return *value;
    };
    text_.count_point();
    const std::optional<double> seconds = parse_gpx_time(point.child_value("time"));
    if (!seconds || std::abs(*seconds) > limits::track_seconds) {
      fail_at(point.offset_debug(),
              "this point needs a time, as in <time>2024-05-01T12:00:00Z</time>");
    }
    if (!track.points.empty() && seconds < track.points.back().seconds) {
      fail_at(point.offset_debug(), "the time goes back here; put the points in order");
    }
    if (text_.wants_heights() && point.child("ele").empty()) {
      fail_at(point.offset_debug(), "this point has no <ele>; add one, or remove `heights`");
    }
    const bool has_height = text_.wants_heights() || parse_number(point.child_value("ele"));
    track.add({*seconds,
               {number(point.attribute("lon").value(), "lon"),
                number(point.attribute("lat").value(), "lat"),
                has_height ? text_.height(number(point.child_value("ele"), "ele")) : 0}});
  }

  [[noreturn]] void fail_at(std::ptrdiff_t offset, std::string_view problem) const {
    text_.fail_at(1 + static_cast<std::size_t>(std::ranges::count(
                          bytes_.substr(0, static_cast<std::size_t>(offset)), '\n')),
                  problem);
  }

  MovementText text_;
  std::string_view bytes_;
};

} // namespace

Tracks read_gpx(const MovementText& text, std::string_view bytes) {
  return GpxReader{text, bytes}.read();
}

} // namespace covey
