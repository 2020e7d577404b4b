#include "config/movement/movement_file.hpp"

#include <filesystem>
#include <functional>

#include <fmt/format.h>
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

MovementFile parse_any_movement(std::string bytes, const std::string& source,
                                const std::function<std::uint32_t()>& dimensions,
                                Remarks& remarks) {
  if (bytes.starts_with(gzip_magic)) {
    bytes = gunzip(std::move(bytes), source);
  }
  bytes = to_lines(bytes, source);
  if (bytes.ends_with("\x1a\n")) { // The end of a file under DOS.
    bytes.erase(bytes.size() - 2, 1);
  }
  refuse_control_characters(bytes, source);
  const MovementText text{bytes, source, remarks};
  MovementText first = text;
  bool has_content = false;
  while (!has_content && first.next_line()) {
    has_content = !first.is_comment();
  }
  std::string_view rest = first.line();
  const std::string_view word = take_word(rest);
  MovementFile file;
  if (has_content && (word.starts_with('$') || word.starts_with("\\$") || word == "set")) {
    file = {"ns-2", read_ns2(text)};
  } else if (has_content && parse_number(word) && !has_csv_header(text)) {
    file = {"BonnMotion", read_bonnmotion(text, dimensions())};
  } else if (has_content) {
    file = {"CSV", read_csv_movement(text)};
  }
  if (file.tracks.empty()) {
    text.fail_at(0, "holds no node; is it the right file?");
  }
  return file;
}

} // namespace

MovementFile parse_movement(std::string bytes, const std::string& source, std::uint32_t dimensions,
                            Remarks& remarks) {
  return parse_any_movement(
      std::move(bytes), source, [&] { return dimensions; }, remarks);
}

MovementFile read_movement_file(const std::string& path, std::uint32_t dimensions,
                                Remarks& remarks) {
  return parse_any_movement(
      read_file(path, limits::movement_bytes), path,
      [&] { return dimensions != 0 ? dimensions : dimensions_in_params(path); }, remarks);
}

std::string movement_csv(std::span<const Track> tracks) {
  std::string text = "time,id,x,y\n";
  for (std::size_t id = 0; id < tracks.size(); ++id) {
    for (const auto& [seconds, position] : tracks[id].points) {
      fmt::format_to(std::back_inserter(text), "{},{},{},{}\n", seconds, id, position.x,
                     position.y);
    }
  }
  return text;
}

} // namespace covey
