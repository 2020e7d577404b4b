#include "report/story/frame_words.hpp"

#include "model/link/frame_headers.hpp"
#include "process/captured_command.hpp"
#include "report/story/mavlink_plugin.hpp"
#include "trace/pcap_writer.hpp"
#include "util/encoding.hpp"
#include "util/numbers.hpp"
#include "util/pattern.hpp"
#include "util/text.hpp"
#include <algorithm>
#include <array>
#include <boost/algorithm/string.hpp>
#include <fmt/format.h>

namespace covey {
namespace {

constexpr std::size_t most_carried_bytes = 300;

bool is_text_byte(char letter) {
  return (letter >= ' ' && letter <= '~') || letter == '\n' || letter == '\r' || letter == '\t';
}

/// Text as it is, on one line; and of anything else, the stretches that look like text.
std::string readable_part(std::string_view bytes) {
  constexpr std::ptrdiff_t shortest_stretch = 6;
  const bool is_text = is_utf8(bytes) && std::ranges::none_of(bytes, [](char letter) {
                         return letter >= 0 && !is_text_byte(letter);
                       });
  std::string text{is_text ? bytes.substr(0, 2 * most_carried_bytes) : ""};
  for (const auto* at = bytes.begin();
       !is_text && at != bytes.end() && text.size() < most_carried_bytes;) {
    const auto* const start = std::find_if(at, bytes.end(), is_text_byte);
    at = std::find_if_not(start, bytes.end(), is_text_byte);
    if (at - start >= shortest_stretch) {
      text.append(text.empty() ? "" : " … ").append(start, at);
    }
  }
  std::ranges::replace_if(text, boost::is_any_of("\r\n\t"), ' ');
  text.erase(std::ranges::unique(text, [](char a, char b) { return a == ' ' && b == ' '; }).begin(),
             text.end());
  return printable(without_blanks(text), most_carried_bytes);
}

/// Leaves out what would fill the room and say little: HTTP's headers, and XML's tags.
std::string gist_of(std::string_view content) {
  static const Pattern padding{R"(\r\n(?:[\w-]+: [^\r]*\r\n)+|<[^<>]*>)"};
  const std::string_view start = content.substr(0, 4000);
  const bool is_padded =
      start.find("<?xml") != std::string_view::npos ||
      start.substr(0, start.find('\r')).find("HTTP/1.") != std::string_view::npos;
  return readable_part(is_padded ? padding.erased_from(std::string{start}, " ") : content);
}

FrameWords words_from_headers(std::string_view frame) {
  const FrameHeaders headers{frame};
  return {.name =
              headers.noun() +
              (headers.service_port() ? fmt::format(" on port {}", *headers.service_port()) : ""),
          .carried = gist_of(headers.content())};
}

/// Newer releases of tshark print some fields as text, and older ones in hexadecimal.
std::string bytes_of_field(std::string_view field, std::string_view frame) {
  std::string bytes;
  for (std::size_t at = 0; at + 1 < field.size(); at += 2) {
    bytes += static_cast<char>(std::strtol(std::string{field.substr(at, 2)}.c_str(), nullptr, 16));
  }
  const bool is_hexadecimal = field.size() % 2 == 0 &&
                              field.find_first_not_of("0123456789abcdef") == std::string_view::npos;
  return is_hexadecimal && (frame.find(bytes) != std::string_view::npos ||
                            frame.find(field) == std::string_view::npos)
             ? bytes
             : std::string{field};
}

enum TsharkField : std::uint8_t {
  number,
  protocol,
  info,
  malformed,
  mqtt_type,
  mqtt_topic,
  mqtt_body,
  rtps_body,
  rtps_topic
};
constexpr std::array tshark_fields{"frame.number",  "_ws.col.Protocol", "_ws.col.Info",
                                   "_ws.malformed", "mqtt.msgtype",     "mqtt.topic",
                                   "mqtt.msg",      "rtps.issueData",   "rtps.param.topicName"};
constexpr char between_values = '\x1f';

/// With the standard's names for the types, which users know from their libraries' logs.
std::string mqtt_name(std::string_view types, std::string_view topics) {
  constexpr std::array names{"",          "CONNECT",  "CONNACK",     "PUBLISH",
                             "PUBACK",    "PUBREC",   "PUBREL",      "PUBCOMP",
                             "SUBSCRIBE", "SUBACK",   "UNSUBSCRIBE", "UNSUBACK",
                             "PINGREQ",   "PINGRESP", "DISCONNECT",  "AUTH"};
  std::vector<std::string_view> parts;
  for (const std::string_view type : split(types, between_values)) {
    parts.emplace_back(names.at(parse_whole(type).value_or(0) % names.size()));
  }
  parts.erase(std::ranges::unique(parts).begin(), parts.end());
  std::vector<std::string_view> subjects = split(topics, between_values);
  subjects.erase(std::ranges::unique(subjects).begin(), subjects.end());
  return fmt::format("{} {}", fmt::join(parts, ", "), fmt::join(subjects, ", "));
}

/// Fast DDS ends each message with a part of its own. Discovery gets the topic that it is about.
std::string rtps_name(std::string_view summary, std::string_view topics) {
  static const Pattern vendors_part{R"(, Unknown\[[89a-f][0-9a-f]\])"};
  std::string name = vendors_part.erased_from(std::string{summary});
  if (!topics.empty() && name.find(" -> ") == std::string::npos &&
      (name.find("DATA(r)") != std::string::npos || name.find("DATA(w)") != std::string::npos)) {
    name += fmt::format(" for {}", fmt::join(split(topics, between_values), ", "));
  }
  return name;
}

void add_tshark_row(std::vector<std::string_view> row, std::string_view frame, FrameWords& words) {
  row.resize(tshark_fields.size());
  const std::string_view content = FrameHeaders{frame}.content();
  std::string summary = row[protocol] == "MQTT"   ? mqtt_name(row[mqtt_type], row[mqtt_topic])
                        : row[protocol] == "RTPS" ? rtps_name(row[info], row[rtps_topic])
                                                  : std::string{row[info]};
  // It goes by the port, which a program's own protocol may have too.
  const bool is_guess =
      !row[malformed].empty() || summary.find("Unknown") != std::string::npos ||
      (std::ranges::all_of(content, is_text_byte) && !row[protocol].starts_with("HTTP") &&
       summary.find(content.substr(0, content.find_first_of(" \r\n"))) == std::string::npos);
  if (content.empty() || row[protocol] == "TCP" || row[protocol] == "UDP" ||
      row[protocol].starts_with("IPv") || is_guess) {
    return;
  }
  for (const char* filler :
       {"INFO_TS, ", "INFO_DST, ", "Standard ", "[TCP Previous segment not captured] "}) {
    boost::erase_all(summary, filler);
  }
  boost::replace_all(summary, "   ", ", "); // Between MAVLink's messages.
  words.name =
      printable(without_blanks(fmt::format(
                    "{} {}", row[protocol].starts_with("MAVLink") ? "MAVLink" : row[protocol],
                    without_blanks(summary))),
                160);
  words.is_dissected = true;
  std::vector<std::string> texts;
  for (const std::string_view body :
       split(row[mqtt_body].empty() ? row[rtps_body] : row[mqtt_body], between_values)) {
    words.body = bytes_of_field(body, frame);
    texts.push_back(readable_part(words.body));
  }
  if (row[protocol] == "MQTT" && (!texts.empty() || !row[mqtt_topic].empty())) {
    words.carried = fmt::to_string(fmt::join(texts, ", "));
  } else if (row[protocol].ends_with("DNS")) {
    words.carried.clear();
  }
}

/// Throws `std::system_error` if there is no tshark.
void ask_tshark(std::span<const SentFrame> frames, const Words& options, NamedFrames& named) {
  std::string capture = plain_capture_start();
  for (const SentFrame& frame : frames) {
    capture += plain_capture_frame(frame.time, frame.bytes);
  }
  // The two that are turned off own the ports from 7000, which nobody uses for them.
  Words command{"tshark",
                "-n",
                "-r",
                "/dev/stdin",
                "--disable-protocol",
                "rx",
                "--disable-protocol",
                "gryphon",
                "-o",
                "rtps.enable_topic_info:TRUE",
                "-T",
                "fields",
                "-E",
                fmt::format("aggregator={}", between_values)};
  command.insert(command.end(), options.begin(), options.end());
  for (const char* field : tshark_fields) {
    command.insert(command.end(), {"-e", field});
  }
  const CommandReply reply = run_captured(command, {}, capture);
  for (const std::string_view line : split(reply.out, '\n')) {
    const std::vector<std::string_view> row = split(line, '\t');
    if (const std::uint64_t index = (row.empty() ? 0 : parse_whole(row[number]).value_or(0)) - 1;
        index < frames.size()) {
      add_tshark_row(row, frames[index].bytes, named.words[index]);
    }
  }
  if (!reply.ok) {
    named.problem = "Frames may lack their protocols' words, since tshark failed: " +
                    printable(reply.complaint.substr(reply.complaint.rfind('\n') + 1), 300);
  }
}

} // namespace

NamedFrames name_frames(std::span<const SentFrame> frames) {
  NamedFrames named;
  std::ranges::transform(frames, std::back_inserter(named.words), words_from_headers,
                         &SentFrame::bytes);
  if (std::ranges::all_of(frames, [](const SentFrame& frame) {
        return FrameHeaders{frame.bytes}.content().empty();
      })) {
    return named;
  }
  try {
    ask_tshark(frames, {}, named);
    const MavlinkPlugin plugin{frames, named.words};
    named.problem = named.problem.empty() ? plugin.problem() : named.problem;
    if (!plugin.options().empty()) {
      ask_tshark(frames, plugin.options(), named);
    }
  } catch (const std::system_error&) {
    named.problem = "For the protocols' own words, such as MQTT PUBLISH, install tshark (apt "
                    "install tshark), and run this again.";
  }
  return named;
}

} // namespace covey
