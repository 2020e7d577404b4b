#include "robot/init/file_system.hpp"

#include <fcntl.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "robot/contract.hpp"
#include "robot/init/system.hpp"
#include "robot/init/user_namespace.hpp"

namespace covey {
namespace {

/// The parts are put together on top of /sys, which hides no file that a robot is to see.
const Path workshop = "/sys";
const Path new_root = workshop / "root";
const Path layers = workshop / "layers";
const Path disk = workshop / "disk";

constexpr std::uint64_t page_bytes = 4096;

using Files = std::map<std::string, std::string>;

/// A file that is empty takes no page, so their number has a limit too.
void mount_memory(const Path& folder, std::uint64_t bytes, std::string_view mode) {
  constexpr std::uint64_t spare_inodes = 4096;
  mount_new(
      "tmpfs", folder, 0,
      fmt::format("size={},nr_inodes={},mode={}", bytes, spare_inodes + bytes / page_bytes, mode));
}

/// An ordinary user's robot may not write to a folder of the machine's root, unless its layer has
/// that folder too.
void copy_folders(const Path& folder, const Path& layer, int depth, std::vector<Path>& copied) {
  std::error_code unreadable;
  for (const auto& entry : std::filesystem::directory_iterator{folder, unreadable}) {
    if (!entry.is_symlink(unreadable) && entry.is_directory(unreadable)) {
      const Path copy = layer / entry.path().filename();
      mkdir(copy.c_str(), 0755);
      copied.push_back(entry.path());
      permissions(copy, entry.status(unreadable).permissions(), unreadable);
      if (depth > 1) {
        copy_folders(entry.path(), copy, depth - 1, copied);
      }
    }
  }
}

void mount_empty_folder(const Path& target, const std::string& layer, mode_t mode) {
  must(mkdir((layers / layer).c_str(), mode), "make a folder");
  mount_again(layers / layer, target);
}

void mount_devices() {
  const Path dev = new_root / "dev";
  mount_new("tmpfs", dev, MS_NOSUID, "mode=755");
  mkdir((dev / "net").c_str(), 0755);
  for (const char* name : {"null", "zero", "full", "random", "urandom", "tty", "net/tun"}) {
    if (access((Path{"/dev"} / name).c_str(), F_OK) == 0) {
      mount_again(Path{"/dev"} / name, dev / name);
      make_read_only(dev / name); // That protects the node. The device still takes writes.
    }
  }
  for (const auto& [name, target] : Files{{"fd", "/proc/self/fd"},
                                          {"stdin", "/proc/self/fd/0"},
                                          {"stdout", "/proc/self/fd/1"},
                                          {"stderr", "/proc/self/fd/2"},
                                          {"ptmx", "pts/ptmx"}}) {
    create_symlink(Path{target}, dev / name);
  }
  for (const char* name : {"pts", "covey", "shm"}) {
    mkdir((dev / name).c_str(), 0755);
  }
  make_read_only(dev);
}

void mount_shared_memory() { mount_empty_folder(new_root / "dev/shm", "shm", 01777); }

Path home_of(const pb::RobotPlan& plan) {
  std::error_code missing;
  for (const std::string& variable : plan.services(0).environment()) {
    if (variable.starts_with("HOME=")) {
      const Path home = canonical(Path{variable.substr(5)}, missing);
      return missing || home == "/" ? "/tmp" : home;
    }
  }
  return "/tmp";
}

Overlays::Layout layout_for(const pb::RobotPlan& plan, const Files& names, ShownHost& shown) {
  const bool in_image = plan.has_image_user();
  Overlays::Layout layout{.root = new_root,
                          .layers = layers,
                          .empty = workshop / "empty",
                          .writable = {"/", "/etc"},
                          .left_out = {"/dev", "/proc", "/sys"},
                          .needed = plan.services(0).folder(),
                          .in_user_namespace = !in_image};
  if (!in_image) {
    layout.writable = {"/etc", "/tmp", "/var", home_of(plan)};
    // The machine's /run has its daemons' locks. An engine's folder has a mount for each container.
    layout.left_out.insert(
        {"/run", "/var/lib/docker", "/var/lib/containerd", "/var/lib/containers"});
  }
  layout.fill_layer = [&, in_image](const Path& folder, const Path& layer) {
    for (const auto& [name, text] : folder == "/etc" ? names : Files{}) {
      must(write_small_file(layer / name, text), "write /etc/" + name);
    }
    if (folder == "/etc") {
      shown.hosts = layer / "hosts";
    }
    if (!in_image && (folder == "/var" || folder.parent_path() == "/var")) {
      copy_folders(folder, layer, folder == "/var" ? 2 : 1, shown.copied_folders);
    }
  };
  return layout;
}

/// Each life has its own.
void mount_kernel_files() {
  mount_new("devpts", new_root / "dev/pts", MS_NOSUID | MS_NOEXEC,
            "newinstance,ptmxmode=666,max=256");
  mount_new("tmpfs", new_root / "dev/covey", MS_NOSUID,
            "mode=755,size=256k"); // The tracer's files.
  constexpr unsigned long inert = MS_NOSUID | MS_NODEV | MS_NOEXEC;
  mount_new("proc", new_root / "proc", inert);
  mount_new("sysfs", new_root / "sys", inert | MS_RDONLY);
}

void mount_layers(const pb::RobotPlan& plan, const NameFiles& names) {
  std::uint64_t name_bytes = 0;
  for (const auto& [name, text] : names) {
    name_bytes += (text.size() + page_bytes - 1) / page_bytes * page_bytes;
  }
  mount_memory(layers,
               plan.limits().file_bytes() +
                   name_bytes * static_cast<std::uint64_t>(plan.services_size()),
               "755");
}

Path disk_in_new_root() { return new_root / Path{disk_folder}.relative_path(); }

} // namespace

void change_root(const Path& root) {
  must(chdir(root.c_str()) | static_cast<int>(syscall(SYS_pivot_root, ".", ".")) |
           umount2(".", MNT_DETACH) | chdir("/"),
       "change the root folder", namespace_remedy());
}

FileSystem::FileSystem() {
  if (mount(nullptr, "/", nullptr, MS_REC | MS_PRIVATE, nullptr) != 0) {
    must(-1, "make the mounts private", namespace_remedy());
  }
  mounts_ = read_mount_table();
  mount_new("tmpfs", workshop, 0, "mode=755");
  for (const Path& folder : {new_root, workshop / "empty"}) {
    must(mkdir(folder.c_str(), 0755), "make a folder");
  }
}

void FileSystem::make_disk(const pb::RobotLimits& limits) {
  if (has_disk_) {
    must(umount2(disk.c_str(), MNT_DETACH), "wipe the disk");
  }
  mount_memory(disk, limits.file_bytes(), "777");
  has_disk_ = true;
}

void FileSystem::keep_host_files(const pb::RobotOrder::PowerOn& robot) {
  constexpr int most_changes_in_a_row = 3;
  const pb::RobotPlan& plan = robot.plan();
  std::string wanted =
      fmt::format("{} {} {}", robot.id(), robot.agents(), plan.SerializeAsString());
  if (kept_ && kept_->plan == wanted && !kept_->layers) {
    return;
  }
  if (kept_ && kept_->plan == wanted && !kept_->layers->marks.has_changed()) {
    changes_in_a_row_ = 0;
    return;
  }
  if (kept_) {
    must(umount2(new_root.c_str(), MNT_DETACH) |
             (kept_->layers ? umount2(layers.c_str(), MNT_DETACH) : 0),
         "let go of a robot's files");
    kept_.reset();
    ++changes_in_a_row_;
  }
  if (!plan.services(0).unpacked().empty() || plan.has_image_user()) {
    return;
  }
  kept_ = {std::move(wanted), show_read_only(plan)};
  if (changes_in_a_row_ < most_changes_in_a_row) {
    const NameFiles names = name_files(robot, plan.services(0));
    mount_layers(plan, names);
    const ShownHost shown = show_writable(plan, names, kept_->writable);
    for (const Path& folder :
         shown.copied_folders) { // An overlay writes to each at the first look.
      [[maybe_unused]] const int found = access((new_root / folder.relative_path()).c_str(), F_OK);
    }
    kept_->layers = {shown.hosts, LayerMarks{layers}};
  }
}

std::vector<ServiceFiles> FileSystem::enter(const pb::RobotOrder::PowerOn& robot,
                                            HostsFiles& hosts) const {
  const pb::RobotPlan& plan = robot.plan();
  const bool has_layers = kept_ && kept_->layers;
  const NameFiles names = has_layers ? NameFiles{} : name_files(robot, plan.services(0));
  if (!has_layers) {
    mount_layers(plan, names);
  }
  if (!plan.services(0).unpacked().empty()) {
    mount_devices();
    mount_shared_memory();
    mount_kernel_files();
    return enter_services(robot, {new_root, layers, disk, workshop / "empty", mounts_}, hosts);
  }
  const Path hosts_file =
      has_layers ? kept_->layers->hosts
                 : show_writable(plan, names, kept_ ? kept_->writable : show_read_only(plan)).hosts;
  hosts.add(plan.services(0), AT_FDCWD, hosts_file.c_str());
  mount_again(disk, disk_in_new_root());
  mount_kernel_files();
  if (!plan.has_image_user()) {
    make_read_only(new_root / "etc", true);
    make_read_only(new_root);
  }
  change_root(new_root);
  return {};
}

Overlays FileSystem::overlays_for(const pb::RobotPlan& plan, const NameFiles& names,
                                  ShownHost& shown) const {
  MountTable mounts = mounts_;
  for (const auto& [name, text] : plan.has_image_user() ? names : NameFiles{}) {
    mounts.erase("/etc/" + name); // Docker mounts its own.
  }
  return {layout_for(plan, names, shown), std::move(mounts)};
}

std::vector<Path> FileSystem::show_read_only(const pb::RobotPlan& plan) const {
  ShownHost none;
  mount_again(new_root, new_root);
  std::vector<Path> writable = overlays_for(plan, {}, none).show_read_only();
  if (!plan.has_image_user()) {
    mount_devices();
  }
  return writable;
}

ShownHost FileSystem::show_writable(const pb::RobotPlan& plan, const NameFiles& names,
                                    const std::vector<Path>& folders) const {
  ShownHost shown;
  Overlays overlays = overlays_for(plan, names, shown);
  for (const Path& folder : folders) {
    overlays.show(folder);
  }
  if (plan.has_image_user()) { // All of its root is writable.
    mount_devices();
  }
  mount_shared_memory();
  if (!plan.has_image_user()) {
    mount_empty_folder(new_root / "run", "run", 0755);
    mkdir((new_root / "run/lock").c_str(), 01777);
  }
  create_directories(disk_in_new_root());
  std::error_code error;
  if (const Path folder = new_root / Path{plan.services(0).folder()}.relative_path();
      is_directory(Path{plan.services(0).folder()}, error) && create_directories(folder, error)) {
    overlays.show(plan.services(0).folder(), true); // It is in a place that was left out.
  }
  return shown;
}

void protect_kernel_settings() {
  for (const char* name : {"sys", "sysrq-trigger", "irq", "bus", "fs", "acpi", "scsi", "asound"}) {
    if (const Path path = Path{"/proc"} / name; access(path.c_str(), F_OK) == 0) {
      mount_again(path, path);
      if (path == "/proc/sys") {
        mount_again(path / "net", path / "net");
      }
      make_read_only(path);
    }
  }
}

} // namespace covey
