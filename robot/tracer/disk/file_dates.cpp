#include "robot/tracer/disk/file_dates.hpp"

namespace covey {

void FileDates::note_new_name(std::string path, bool is_new_file, Time date) {
  struct stat file {};
  if (is_new_file && lstat(path.c_str(), &file) == 0) {
    note_write(id_of(file), date);
  }
  path.erase(path.find_last_not_of('/') + 1);
  if (stat(path.substr(0, path.rfind('/') + 1).c_str(), &file) == 0) {
    note_write(id_of(file), date);
  }
}

timespec FileDates::shown_date(const FileId& file, timespec real, Time today) {
  timespec now{};
  clock_gettime(CLOCK_REALTIME, &now);
  const Time date = time_from(real).value_or(Time{});
  if (date < real_start_ || date > time_from(now)) {
    return real;
  }
  return timespec_of(dates_.try_emplace(file, today).first->second);
}

} // namespace covey
