#pragma once

#include <map>

#include "robot/tracer/open_file.hpp"
#include "robot/tracer/virtual_clock.hpp"

namespace covey {

/// The virtual dates of a robot's files. The kernel stamps them with the real one.
class FileDates {
public:
  /// `real_start` is the real date before the robot's first life. Older files keep their dates.
  explicit FileDates(Time real_start) : real_start_(real_start) {}

  void note_write(const FileId& file, Time date) { dates_[file] = date; }

  /// For a file that may have just been made.
  void note_open(const FileId& file, Time date) { dates_.try_emplace(file, date); }

  /// A name has been added to a folder, or taken from it.
  void note_new_name(std::string path, bool is_new_file, Time date);

  /// What a program is told in place of one of the kernel's dates. One from during the run becomes
  /// that of the file's last write, or else `today`, at the first look.
  timespec shown_date(const FileId& file, timespec real, Time today);

  /// A program has set the date of a file's last read. Otherwise that of the last write is shown,
  /// since the kernel's depends on the host.
  void set_read_date(const FileId& file, timespec date) { read_dates_[file] = date; }
  timespec read_date(const FileId& file, timespec written) const {
    return read_dates_.contains(file) ? read_dates_.at(file) : written;
  }

  /// How many files have a date.
  std::size_t size() const { return dates_.size(); }

private:
  Time real_start_;
  std::map<FileId, Time> dates_;
  std::map<FileId, timespec> read_dates_;
};

} // namespace covey
