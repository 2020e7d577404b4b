#pragma once

#include "proto/robot.pb.h"
#include "robot/tracer/disk/unsynced_names.hpp"
#include "robot/tracer/guest.hpp"
#include <map>
#include <set>
#include <variant>

namespace covey {

/// A call that changes or syncs a robot's disk.
struct DiskCall {
  struct Write {
    std::shared_ptr<const Descriptor> handle;
    std::uint64_t offset = 0;
    std::uint64_t length = 0;
    bool syncs = false;
  };
  struct Sync {
    std::shared_ptr<const Descriptor> handle; ///< Null for the whole disk.
  };
  struct Name {
    UnsyncedNames::Change change;
    std::optional<FileId> held; ///< By its entry, before the call.
  };
  struct Remove {
    Entry entry;
  };

  std::string text; ///< As in "write state.db".
  std::variant<Write, Sync, Name, Remove> work;
};

/// Keeps what a robot has done to its disk and not synced, so that a power cut can take it back.
/// The disk is COVEY_DISK, and the volumes that outlive a crash. All throws `RunError`.
class DiskJournal {
public:
  /// Both must outlive this.
  DiskJournal(Guest& guest, const pb::RobotPlan& plan) : guest_(guest), plan_(plan) {}

  /// None for any other call.
  std::optional<DiskCall> recognize(const Thread& thread, const Call& call);
  /// The kernel is about to run that call.
  void begin(DiskCall call);
  /// Enters what the call has done, if one has begun. No other may have run since.
  void finish();

  /// Returns a sentence for each thing that is lost, up to a few.
  std::vector<std::string> cut_power(const pb::RobotOrder::PowerCut& cut);

private:
  struct DirtyFile {
    FileId id;
    std::shared_ptr<UnsyncedFile> changes;
  };

  bool is_on_disk(const Thread& thread, int descriptor);
  /// Null unless that descriptor stands for a file or a folder on the disk.
  SharedFile file_on_disk(const Thread& thread, int descriptor);
  std::optional<Entry> entry_on_disk(const Thread& thread, int folder, Address path);

  std::optional<DiskCall> for_write(const Thread& thread, int descriptor,
                                    std::optional<off_t> offset, std::uint64_t length,
                                    bool syncs = false);
  std::optional<DiskCall> for_resize(const Thread& thread, const std::string& path,
                                     std::uint64_t offset, std::uint64_t length);
  std::optional<DiskCall> for_open(const Thread& thread, int folder, Address path, int flags);
  std::optional<DiskCall> for_new_name(const Thread& thread, int folder, Address path);
  std::optional<DiskCall> for_rename(const Thread& thread, std::pair<int, Address> from,
                                     std::pair<int, Address> to, bool is_exchange);
  std::optional<DiskCall> for_removal(const Thread& thread, int folder, Address path);
  std::optional<DiskCall> for_sync(const Thread& thread, int descriptor, bool of_all);
  void note_mapping(const Thread& thread, const Call& call);

  /// Null for a file that is mapped for writing.
  std::shared_ptr<UnsyncedFile> changes_of(const Descriptor& handle);
  void sync(const Descriptor* handle);
  /// Lets go of removed files, and lets the oldest changes count as written if there are too many.
  void trim();

  Guest& guest_;
  const pb::RobotPlan& plan_;
  std::map<std::uint32_t, std::set<std::uint64_t>> mounts_; ///< Of the disk, by service.
  std::vector<DirtyFile> files_;                            ///< The oldest first.
  std::set<FileId> mapped_;
  UnsyncedNames names_;
  std::optional<DiskCall> open_call_;
};

} // namespace covey
