#include "robot/init/image_user.hpp"

#include <charconv>
#include <memory>
#include <vector>

#include <grp.h>
#include <pwd.h>
#include <sched.h>
#include <unistd.h>

#include "robot/init/system.hpp"

namespace covey {
namespace {

std::optional<unsigned> id_in(std::string_view text) {
  unsigned id = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), id);
  return error == std::errc{} && end == text.end() ? std::optional{id} : std::nullopt;
}

/// The files are read as they are, since the image's name service modules may be for another libc.
template <class Next, class Visit>
void each_entry(const std::string& path, Next next, Visit visit) {
  if (FILE* file = std::fopen(path.c_str(), "re")) {
    while (const auto* entry = next(file)) {
      visit(*entry);
    }
    std::fclose(file);
  }
}

} // namespace

ImageUser find_image_user(const std::string& user_and_group, const std::string& root) {
  const std::size_t colon = user_and_group.find(':');
  const std::string user =
      colon == 0 || user_and_group.empty() ? "0" : user_and_group.substr(0, colon);
  const std::string group = colon == std::string::npos ? "" : user_and_group.substr(colon + 1);
  std::optional<uid_t> user_id = id_in(user);
  std::optional<gid_t> group_id = id_in(group);
  gid_t usual_group = 0;
  std::string name;
  std::string home = "/";
  each_entry(root + "/etc/passwd", fgetpwent, [&](const passwd& entry) {
    if (name.empty() && (entry.pw_name == user || entry.pw_uid == user_id)) {
      std::tie(name, user_id, usual_group, home) =
          std::tie(entry.pw_name, entry.pw_uid, entry.pw_gid, entry.pw_dir);
    }
  });
  std::vector<gid_t> memberships;
  each_entry(root + "/etc/group", fgetgrent, [&](const struct group& entry) {
    group_id = entry.gr_name == group ? entry.gr_gid : group_id;
    for (char** member = entry.gr_mem; group.empty() && *member != nullptr; ++member) {
      if (*member == name) {
        memberships.push_back(entry.gr_gid);
      }
    }
  });
  if (!user_id || (!group.empty() && !group_id)) {
    throw RunError(fmt::format("cannot become {}, whom its image names and does not have; correct "
                               "the image's USER",
                               user_and_group));
  }
  return {*user_id, group_id.value_or(usual_group), memberships, home};
}

void become(const ImageUser& user) {
  must(setgroups(user.memberships.size(), user.memberships.data()) | setgid(user.group) |
           setuid(user.user),
       "become the image's user");
}

void pose_as(const ImageUser& user) {
  if (user.user != 0) {
    must(unshare(CLONE_NEWUSER), "make a user namespace");
    must(write_small_file("/proc/self/setgroups", "deny"), "become the image's user");
    must(write_small_file("/proc/self/uid_map", fmt::format("{} 0 1", user.user)) |
             write_small_file("/proc/self/gid_map", fmt::format("{} 0 1", user.group)),
         "become the image's user");
  }
}

} // namespace covey
