#include "config/movement/movement_file.hpp"

#include <filesystem>
#include <functional>

#include <fmt/format.h>
#include <numeric>
#include <zlib.h>

#include "config/movement/formats.hpp"
#include "model/limits.hpp"
#include "util/encoding.hpp"
#include "util/errors.hpp"
#include "util/files.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

constexpr std::string_view gzip_magic = "\x1f\x8b";

std::string gunzip(std::string packed, const std::string& source) {
  z_stream stream{.next_in = reinterpret_cast<Bytef*>(packed.data()),
                  .avail_in = static_cast<uInt>(packed.size())};
  constexpr int only_gzip = 16;
  if (inflateInit2(&stream, MAX_WBITS + only_gzip) != Z_OK) {
    throw OutOfMemory{};
  }
  const std::unique_ptr<z_stream, int (*)(z_stream*)> end{&stream, &inflateEnd};
  std::string bytes;
  std::vector<char> buffer(std::size_t{1} << 16U);
  for (;;) {
    stream.next_out = reinterpret_cast<Bytef*>(buffer.data());
    stream.avail_out = static_cast<uInt>(buffer.size());
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) {
      throw InputError(source + ": its gzip data is damaged or cut off; copy or pack it again");
    }
    bytes.append(buffer.data(), buffer.size() - stream.avail_out);
    if (bytes.size() > limits::movement_bytes) {
      throw InputError(fmt::format(
          "{}: unpacks to more than the limit of {} MiB; keep fewer nodes, or fewer times", source,
          limits::movement_bytes / limits::mebibyte));
    }
    if (status == Z_STREAM_END) {
      if (packed.find_first_not_of('\0', packed.size() - stream.avail_in) == std::string::npos) {
        return bytes;
      }
      inflateReset(&stream); // Packed files can be joined.
    }
  }
}

/// What BonnMotion has noted in walk.params, beside walk.movements.gz; or 0.
std::uint32_t dimensions_in_params(std::filesystem::path path) {
  if (path.extension() == ".gz") {
    path.replace_extension();
  }
  if (std::error_code ignored; !is_regular_file(path.replace_extension(".params"), ignored)) {
    return 0;
  }
  const std::string lines = to_lines(read_file(path, limits::scenario_bytes), path);
  std::uint32_t dimensions = 2; // Old releases write no J, and a z only in 3D.
  for (const std::string_view line : split(lines, '\n')) {
    const std::string setting = lower_case(without_blanks(line));
    if (setting == "j=2d" || setting.ends_with("=3d")) {
      return setting == "j=2d" ? 2 : 3;
    }
    dimensions = setting.starts_with("z=") && parse_number(setting.substr(2)) > 0 ? 0 : dimensions;
  }
  return dimensions;
}

/// The numbers with which a line begins, up to the first other word; and how many words it has.
std::pair<std::vector<double>, std::size_t> numbers_in(std::string_view line) {
  constexpr std::size_t most = 9;
  std::vector<double> numbers;
  std::size_t words = 0;
  for (std::string_view word; words < most && !(word = take_word(line)).empty(); ++words) {
    if (const std::optional<double> number = parse_number(word);
        number && numbers.size() == words) {
      numbers.push_back(*number);
    }
  }
  return {numbers, words};
}

/// A time, a position, and a quaternion of length 1. The first rows are enough to tell.
bool is_tum(MovementText text) {
  for (int rows = 0; rows < 10 && text.next_line();) {
    const auto [row, words] = numbers_in(text.line());
    if (text.is_comment()) {
      continue;
    }
    ++rows;
    if (words != 8 || row.size() != 8 ||
        std::abs(std::inner_product(row.begin() + 4, row.end(), row.begin() + 4, 0.0) - 1) > 0.02) {
      return false;
    }
  }
  return true;
}

/// A line with the bounds of time, x, y and maybe z; then `time id x y`.
bool is_the_ones(MovementText text) {
  const auto [bounds, words] = numbers_in(text.line());
  return (words == 6 || words == 8) && bounds.size() == words && bounds[0] <= bounds[1] &&
         bounds[2] <= bounds[3] && bounds[4] <= bounds[5] && text.next_line() &&
         numbers_in(text.line()).second == 4;
}

/// For a file that begins with a number. `first` is at that line.
void read_headless(const MovementText& text, const MovementText& first, std::uint32_t dimensions,
                   MovementFile& file) {
  if (dimensions == 0 && is_tum(text)) {
    file.format = "TUM";
    file.tracks = read_csv_movement(text, "timestamp tx ty tz qx qy qz qw");
  } else if (dimensions == 0 && is_the_ones(first)) {
    file.format = "the ONE";
    file.tracks = read_csv_movement(first, "time id x y");
  } else {
    file.format = "BonnMotion";
    file.tracks = read_bonnmotion(text, dimensions);
  }
}

MovementFile parse_any_movement(std::string bytes, const std::string& source,
                                const MovementOptions& options,
                                const std::function<std::uint32_t()>& dimensions_beside,
                                Remarks& remarks) {
  if (bytes.starts_with(gzip_magic)) {
    bytes = gunzip(std::move(bytes), source);
  }
  bytes = to_lines(bytes, source);
  if (bytes.ends_with("\x1a\n")) { // The end of a file under DOS.
    bytes.erase(bytes.size() - 2, 1);
  }
  refuse_control_characters(bytes, source);
  MovementFile file{.coordinates = options.coordinates,
                    .knows_time_unit = options.time_unit.has_value(),
                    .may_count_from_1970 = options.time_unit.value_or(TimeUnit::s) != TimeUnit::s};
  const MovementText text{bytes, source, options, file, remarks};
  MovementText first = text;
  bool has_content = false;
  while (!has_content && first.next_line()) {
    has_content = !first.is_comment();
  }
  std::string_view rest = first.line();
  const std::string_view word = take_word(rest);
  if (has_content && (word.starts_with('$') || word.starts_with("\\$") || word == "set")) {
    if (file.may_count_from_1970 || options.coordinates == Coordinates::degrees) {
      text.fail_at(
          0, "is ns-2's, whose speeds are metres a second; remove `time_unit` and `coordinates`");
    }
    file.format = "ns-2";
    file.tracks = read_ns2(text);
  } else if (has_content && word.starts_with('<')) {
    file.format = "GPX";
    file.tracks = read_gpx(text, bytes);
  } else if (has_content && parse_number(word) && !has_csv_header(text)) {
    read_headless(text, first,
                  options.dimensions != 0 ? options.dimensions
                  : is_marked_3d(text)    ? 3
                                          : dimensions_beside(),
                  file);
  } else if (has_content) {
    file.format = "CSV";
    file.tracks = read_csv_movement(text);
  }
  for (Track& track : file.tracks) {
    for (std::size_t i = 0; file.coordinates == Coordinates::ned && i < track.points.size(); ++i) {
      Point& at = track.points[i].position;
      at = {at.y, at.x, 0 - at.z};
    }
  }
  if (file.tracks.empty()) {
    text.fail_at(0, "holds no node; is it the right file?");
  }
  return file;
}

} // namespace

MovementFile parse_movement(std::string bytes, const std::string& source,
                            const MovementOptions& options, Remarks& remarks) {
  return parse_any_movement(
      std::move(bytes), source, options, [] { return 0U; }, remarks);
}

MovementFile read_movement_file(const std::string& path, const MovementOptions& options,
                                Remarks& remarks) {
  return parse_any_movement(
      read_file(path, limits::movement_bytes), path, options,
      [&] { return dimensions_in_params(path); }, remarks);
}

std::string movement_csv(std::span<const Track> tracks, bool with_heights) {
  std::string text = with_heights ? "time,id,x,y,z\n" : "time,id,x,y\n";
  for (std::size_t id = 0; id < tracks.size(); ++id) {
    for (const auto& [seconds, position] : tracks[id].points) {
      fmt::format_to(std::back_inserter(text), "{},{},{},{}", seconds, id, position.x, position.y);
      text += with_heights ? fmt::format(",{}\n", position.z) : "\n";
    }
  }
  return text;
}

} // namespace covey
