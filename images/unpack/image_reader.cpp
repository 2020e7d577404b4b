#include "images/unpack/image_reader.hpp"

#include <fstream>

#include <sys/stat.h>

#include <fmt/core.h>

#include "images/sha256.hpp"
#include "images/unpack/extractor.hpp"
#include "util/errors.hpp"
#include "util/files.hpp"
#include "util/json.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

#ifdef __x86_64__
constexpr std::string_view own_processor = "amd64";
#else
constexpr std::string_view own_processor = "arm64";
#endif

using Archive = std::unique_ptr<archive, int (*)(archive*)>;

/// Reads a tar file, with or without compression. Returns the hash of the plain one.
std::string add_tar(const Descriptor& file, Extractor& extractor, std::uint64_t most_bytes,
                    bool hashes) {
  struct Stream {
    la_ssize_t read() {
      const la_ssize_t size = archive_read_data(plain.get(), bytes.data(), bytes.size());
      total += static_cast<std::uint64_t>(std::max<la_ssize_t>(size, 0));
      hash.add({bytes.data(), hashes && size > 0 ? static_cast<std::size_t>(size) : 0});
      return size;
    }

    bool hashes;
    Archive plain{archive_read_new(), archive_read_free};
    std::vector<char> bytes = std::vector<char>(1 << 17);
    std::uint64_t total = 0;
    Sha256 hash;
  } stream{hashes};
  archive* plain = stream.plain.get();
  for (const auto support : {archive_read_support_filter_gzip, archive_read_support_filter_zstd,
                             archive_read_support_filter_xz, archive_read_support_filter_bzip2,
                             archive_read_support_format_raw, archive_read_support_format_empty}) {
    support(plain);
  }
  check_archive(plain, archive_read_open_fd(plain, file.get(), stream.bytes.size()));
  archive_entry* only = nullptr;
  const int opened = archive_read_next_header(plain, &only);
  check_archive(plain, opened);
  if (opened == ARCHIVE_EOF) {
    return stream.hash.text();
  }
  const Archive tar{archive_read_new(), archive_read_free};
  archive_read_support_format_tar(tar.get());
  const auto read = [](archive* outer, void* data, const void** bytes) {
    auto& source = *static_cast<Stream*>(data);
    *bytes = source.bytes.data();
    const la_ssize_t size = source.read();
    if (size < 0) {
      archive_copy_error(outer, source.plain.get());
    }
    return size;
  };
  check_archive(tar.get(), archive_read_open(tar.get(), &stream, nullptr, read, nullptr));
  extractor.add_layer(tar.get());
  for (la_ssize_t size = 1; size > 0 && stream.total <= most_bytes;) { // Padding is hashed too.
    size = stream.read();
    check_archive(plain, size < 0 ? ARCHIVE_FATAL : ARCHIVE_OK);
  }
  return stream.hash.text();
}

/// A folder with manifests and layers.
class SavedImage {
public:
  explicit SavedImage(const Descriptor& folder) : folder_(folder) {}

  bool is_one() const {
    return has("oci-layout") || (has("manifest.json") &&
                                 text_of("manifest.json").find("\"Layers\"") != std::string::npos);
  }

  /// Returns its configuration.
  std::string unpack(Extractor& extractor, std::uint64_t most_bytes) const {
    const auto [config_file, layers] =
        has("manifest.json") ? docker_parts() : oci_parts(json_of("index.json"), 0);
    const Json config = json_of(config_file);
    const std::string platform = config.value("os", "linux") + "/" +
                                 config.value("architecture", std::string{own_processor});
    if (platform != fmt::format("linux/{}", own_processor)) {
      throw InputError(fmt::format("it is for {}, and this machine's processor needs linux/{}; "
                                   "build or pull it with that --platform",
                                   printable(platform, 60), own_processor));
    }
    const std::vector<std::string> hashes =
        config.value("rootfs", Json::object()).value("diff_ids", std::vector<std::string>{});
    for (std::size_t index = 0; index < std::max(layers.size(), hashes.size()); ++index) {
      if (layers.size() != hashes.size() ||
          "sha256:" + add_tar(open_part(layers[index]), extractor, most_bytes, true) !=
              hashes[index]) {
        throw InputError(fmt::format(
            "its layer {} is not the one that its configuration names; save the image again",
            index + 1));
      }
    }
    return text_of(config_file);
  }

private:
  using Parts = std::pair<std::string, std::vector<std::string>>;

  bool has(const std::string& name) const { return open_in_root(folder_, name, O_PATH).get() >= 0; }

  Descriptor open_part(const std::string& name) const {
    Descriptor file = open_in_root(folder_, name, O_RDONLY | O_NONBLOCK);
    if (struct stat facts{}; fstat(file.get(), &facts) != 0 || !S_ISREG(facts.st_mode)) {
      throw InputError(fmt::format("it lacks its file {}; save the image again", excerpt(name)));
    }
    return file;
  }

  std::string text_of(const std::string& name) const {
    return read_file(path_by(open_part(name)), 16 << 20);
  }

  Json json_of(const std::string& name) const {
    return Json::parse(text_of(name),
                       [](int depth, auto /*event*/, const Json& /*value*/) { return depth < 50; });
  }

  static void require_one(std::size_t count) {
    if (count != 1) {
      throw InputError(
          count == 0 ? fmt::format("it holds no image for this machine's processor, linux/{}; save "
                                   "one with that --platform",
                                   own_processor)
                     : fmt::format("it holds {} images; save only the one that is to run", count));
    }
  }

  Parts docker_parts() const {
    const Json manifest = json_of("manifest.json");
    require_one(manifest.size());
    const Json& layers = manifest.at(0).at("Layers");
    return {manifest.at(0).at("Config"),
            layers.is_null() ? std::vector<std::string>{} : layers.get<std::vector<std::string>>()};
  }

  static std::string blob_of(const Json& entry) {
    std::string digest = entry.at("digest");
    std::ranges::replace(digest, ':', '/');
    return "blobs/" + digest;
  }

  Parts oci_parts(const Json& index, int depth) const {
    if (!index.contains("manifests") || depth == 4) {
      Parts parts{blob_of(index.at("config")), {}};
      std::ranges::transform(index.at("layers"), std::back_inserter(parts.second), blob_of);
      return parts;
    }
    std::set<std::string> fitting;
    for (const Json& entry : index.at("manifests")) {
      const Json platform = entry.value("platform", Json::object());
      if (platform.value("architecture", std::string{own_processor}) == own_processor &&
          platform.value("os", "linux") == "linux") {
        fitting.insert(blob_of(entry));
      }
    }
    require_one(fitting.size());
    return oci_parts(json_of(*fitting.begin()), depth + 1);
  }

  const Descriptor& folder_;
};

void write_whole(const std::filesystem::path& path, const std::string& text) {
  if (!(std::ofstream{path, std::ios::binary} << text << std::flush)) {
    throw InputError(
        fmt::format("cannot write {}; make room, as with `covey clean`", path.string()));
  }
}

} // namespace

std::string read_image(const std::filesystem::path& source, const std::filesystem::path& work,
                       std::uint64_t most_bytes) try {
  const bool is_folder = is_directory(source);
  const Descriptor given{open(source.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC)};
  if (given.get() < 0 || (!is_folder && (!is_regular_file(source) || is_empty(source)))) {
    throw InputError(
        "it is empty, or no file or folder that you may read; give an archive of `docker save`");
  }
  std::optional<Extractor> outer;
  if (!is_folder) {
    add_tar(given, outer.emplace(work / "outer", most_bytes), most_bytes, false);
  }
  Extractor extractor{work / "image" / image_root, most_bytes};
  std::string config = "{}";
  const SavedImage saved{is_folder ? given : outer->root()};
  const bool is_saved = saved.is_one();
  if (is_saved) {
    config = saved.unpack(extractor, most_bytes);
  } else if (extractor.hash_contents(); is_folder) {
    const Archive walk{archive_read_disk_new(), archive_read_free};
    const std::string folder = canonical(source);
    archive_read_disk_set_behavior(walk.get(), ARCHIVE_READDISK_NO_XATTR | ARCHIVE_READDISK_NO_ACL |
                                                   ARCHIVE_READDISK_NO_FFLAGS |
                                                   ARCHIVE_READDISK_NO_TRAVERSE_MOUNTS);
    check_archive(walk.get(), archive_read_disk_open(walk.get(), folder.c_str()));
    extractor.add_layer(walk.get(), folder);
  } else {
    lseek(given.get(), 0, SEEK_SET);
    add_tar(given, extractor, most_bytes, false);
  }
  write_whole(work / "image" / image_owners, extractor.finish());
  write_whole(work / "image" / image_config, config);
  return is_saved ? Sha256{}.add(config).text() : extractor.digest();
} catch (const Json::exception& error) {
  throw InputError(fmt::format("it has a damaged manifest ({}); save the image again",
                               printable(error.what(), 200)));
} catch (const std::filesystem::filesystem_error& error) {
  throw InputError(
      fmt::format("it cannot be unpacked: {}; make the image again", printable(error.what(), 300)));
}

} // namespace covey
