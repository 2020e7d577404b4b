#include "robot/init/service_files.hpp"

#include <sys/mount.h>
#include <sys/stat.h>

#include "images/layout.hpp"
#include "robot/contract.hpp"
#include "robot/init/file_system.hpp"
#include "robot/init/name_files.hpp"
#include "robot/init/overlays.hpp"
#include "robot/init/system.hpp"
#include "robot/init/user_namespace.hpp"

namespace covey {
namespace {

namespace fs = std::filesystem;

/// All that is written goes into `layer`, which may be left from an earlier life.
void mount_over(const Descriptor& lower, const Path& layer, const Path& target) {
  struct stat top {};
  fstat(lower.get(), &top);
  if (mkdir(layer.c_str(), top.st_mode) == 0) {
    const std::array dates{top.st_mtim, top.st_mtim};
    utimensat(AT_FDCWD, layer.c_str(), dates.data(), 0);
  }
  mkdir((layer.string() + ".work").c_str(), 0700);
  mkdir(target.c_str(), 0755);
  const std::string options =
      fmt::format("lowerdir={0},upperdir={1},workdir={1}.work,userxattr,index=off",
                  path_by(lower).string(), layer.string());
  if (mount("overlay", target.c_str(), "overlay", MS_NODEV | MS_NOSUID, options.c_str()) != 0) {
    must(-1, "mount an overlay of its image",
         "if the cache lies on NFS or FUSE, name another folder in COVEY_CACHE");
  }
}

/// Makes each volume once, however many services have it.
class Volumes {
public:
  explicit Volumes(const Workshop& workshop) : workshop_(workshop) {}

  /// Where it can be mounted from.
  Path source_of(const pb::Volume& volume, const Descriptor& image) {
    const bool is_shared = volume.kind() == pb::Volume::BOUND ||
                           (volume.kind() == pb::Volume::NAMED && !volume.source().empty());
    const std::string name = "volume-" + std::to_string(++count_);
    const auto [known, is_new] = made_.try_emplace(is_shared ? volume.source() : "\n" + name);
    if (is_new) {
      known->second = make(volume, image, workshop_.layers / name, workshop_.disk / name);
    }
    return known->second;
  }

  /// Call it for all before the first is made.
  void note(const pb::Volume& volume) {
    if (!volume.is_read_only()) {
      written_.insert(volume.source());
    }
  }

private:
  Path make(const pb::Volume& volume, const Descriptor& image, const Path& place,
            const Path& on_disk) const {
    switch (volume.kind()) {
    case pb::Volume::BOUND:
      return bind(volume.source(), place, on_disk);
    case pb::Volume::NAMED: // As in Docker, it begins with what the image has there.
      if (const Descriptor first = open_in_root(image, volume.target(), O_PATH | O_DIRECTORY);
          first.get() >= 0) {
        mount_over(first, on_disk, place);
        return place;
      }
      mkdir(on_disk.c_str(), 0755);
      return on_disk;
    case pb::Volume::TEXT:
      must(write_small_file(place, volume.source()), "write " + volume.target());
      return place;
    default:
      must(mkdir(place.c_str(), 01777), "make a folder");
      return place;
    }
  }

  Path bind(const Path& source, const Path& place, const Path& on_disk) const {
    const bool is_written = written_.contains(source);
    if (is_directory(source)) {
      Path shown = place / source.relative_path();
      create_directories(shown);
      mkdir(on_disk.c_str(), 0755);
      Overlays{{.root = place,
                .layers = on_disk,
                .empty = workshop_.empty,
                .writable = is_written ? std::set{source} : std::set<Path>{},
                .needed = source,
                .fill_layer = [](const Path&, const Path&) {}},
               workshop_.mounts}
          .show(source);
      return shown;
    }
    if (std::error_code error; is_written && !exists(on_disk)) {
      if (!copy_file(source, on_disk, error)) {
        throw RunError(fmt::format("cannot copy {}: {}; bind it with :ro, or raise limits.files",
                                   source.string(), error.message()));
      }
      last_write_time(on_disk, last_write_time(source));
    }
    return is_written ? on_disk : source;
  }

  const Workshop& workshop_;
  std::map<std::string, Path> made_;
  std::set<std::string> written_;
  int count_ = 0;
};

struct Attachment {
  Path source;
  Path target;
  bool is_read_only = false;
};

/// Call it inside the new root, where no link of the image leads to the host's files.
Path attach(const Descriptor& tree, const Attachment& wanted) {
  std::error_code error;
  const bool is_folder =
      is_directory(fs::status("/proc" / path_by(tree).lexically_relative("/proc"), error)) ||
      wanted.target == "/proc";
  create_directories(is_folder ? wanted.target : wanted.target.parent_path(), error);
  if (!is_folder && !exists(wanted.target, error)) {
    unlink(wanted.target.c_str());
    mknod(wanted.target.c_str(), S_IFREG | 0644, 0);
  }
  must(syscall(SYS_move_mount, tree.get(), "", AT_FDCWD, wanted.target.c_str(),
               MOVE_MOUNT_F_EMPTY_PATH | MOVE_MOUNT_T_SYMLINKS),
       "mount a volume on " + wanted.target.string(),
       "a file can only go onto a file, a folder onto a folder, and neither onto a new place in a "
       "read-only volume");
  if (wanted.is_read_only) {
    make_read_only(wanted.target, true);
  }
  return canonical(wanted.target);
}

void write_name_files(NameFiles files) {
  mkdir("/etc", 0755);
  if (files.contains("ld.so.preload")) {
    files["ld.so.preload"] += read_small_file("/etc/ld.so.preload").value_or("");
  }
  for (const auto& [name, text] : files) {
    unlink(("/etc/" + name).c_str());
    must(write_small_file("/etc/" + name, text), "write /etc/" + name);
  }
}

Descriptor own_mount_namespace() {
  return Descriptor{
      must(open("/proc/self/ns/mnt", O_RDONLY | O_CLOEXEC), "open a mount namespace")};
}

} // namespace

std::vector<ServiceFiles> enter_services(const pb::RobotOrder::PowerOn& robot,
                                         const Workshop& workshop, HostsFiles& hosts) {
  const auto& services = robot.plan().services();
  std::vector<ServiceFiles> all(static_cast<std::size_t>(services.size()));
  std::vector<std::vector<Attachment>> attachments;
  Volumes volumes{workshop};
  for (const pb::Service& service : services) {
    std::ranges::for_each(service.volumes(),
                          [&](const pb::Volume& volume) { volumes.note(volume); });
  }
  const auto root_of = [&](std::size_t index) {
    return workshop.layers / fmt::format("root-{}", index);
  };
  mkdir((workshop.disk / "own").c_str(), 0777);
  for (const pb::Service& service : services) {
    const std::size_t index = attachments.size();
    const auto open_part = [&](const char* name, int flags) {
      return Descriptor{must(open((Path{service.unpacked()} / name).c_str(), flags | O_CLOEXEC),
                             "open its image in " + service.unpacked())};
    };
    all[index].image = open_part(image_root, O_PATH);
    all[index].owners = open_part(image_owners, O_RDONLY);
    mount_over(all[index].image, root_of(index).string() + ".layer", root_of(index));
    std::vector<Attachment>& wanted = attachments.emplace_back();
    for (const char* name : {"proc", "dev", "sys"}) {
      wanted.push_back({workshop.shared / name, Path{"/"} / name});
    }
    for (const pb::Volume& volume : service.volumes()) {
      wanted.push_back(
          {volumes.source_of(volume, all[index].image), volume.target(), volume.is_read_only()});
    }
    wanted.push_back({workshop.disk / "own", disk_folder});
  }
  const Descriptor home = own_mount_namespace();
  for (std::size_t index = all.size(); index-- > 0;) {
    const pb::Service& service = services[static_cast<int>(index)];
    must(index == 0 ? 0 : unshare(CLONE_NEWNS), "make a mount namespace", namespace_remedy());
    std::vector<Descriptor> trees;
    for (const Attachment& wanted : attachments[index]) {
      trees.emplace_back(
          static_cast<int>(must(syscall(SYS_open_tree, AT_FDCWD, wanted.source.c_str(),
                                        OPEN_TREE_CLONE | OPEN_TREE_CLOEXEC | AT_RECURSIVE),
                                "mount " + wanted.source.string())));
    }
    const Descriptor layer{open((root_of(index).string() + ".layer").c_str(), O_PATH | O_CLOEXEC)};
    change_root(root_of(index));
    write_name_files(name_files(robot, service));
    hosts.add(service, layer.get(), "etc/hosts");
    for (std::size_t i = 0; i < trees.size(); ++i) {
      all[index].volumes.push_back(attach(trees[i], attachments[index][i]));
    }
    std::error_code ignored; // Starting its program tells why.
    fs::create_directories(service.folder(), ignored);
    if (service.is_read_only()) {
      make_read_only("/");
    }
    all[index].mounts.reset(must(fcntl(own_mount_namespace().get(), F_DUPFD_CLOEXEC,
                                       first_namespace_descriptor + static_cast<int>(index)),
                                 "keep a mount namespace", "raise the limit with `ulimit -n`"));
    if (index > 0) {
      protect_kernel_settings();
      must(setns(home.get(), CLONE_NEWNS), "leave a mount namespace");
    }
  }
  return all;
}

} // namespace covey
