#pragma once

#include <string>
#include <vector>

#include <sys/types.h>

namespace covey {

/// All here throws `RunError`.

struct ImageUser {
  uid_t user = 0;
  gid_t group = 0;
  std::vector<gid_t> memberships;
  std::string home;
};

/// Looks up USER[:GROUP] as Docker would, in the /etc under `root`. Nothing stands for root.
ImageUser find_image_user(const std::string& user_and_group, const std::string& root);

/// For a container, which has all users.
void become(const ImageUser& user);

/// For a robot that has only its root: a user namespace in which that is this user.
void pose_as(const ImageUser& user);

} // namespace covey
