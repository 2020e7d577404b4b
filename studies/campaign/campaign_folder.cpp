#include "studies/campaign/campaign_folder.hpp"

#include "report/report.hpp"
#include "studies/campaign/saved_failure.hpp"
#include "util/errors.hpp"
#include "util/files.hpp"
#include "util/output_file.hpp"
#include <cstring>
#include <fcntl.h>
#include <filesystem>
#include <sys/file.h>
#include <thread>
#include <unistd.h>

namespace covey {

std::string campaign_record_path(const std::string& folder) {
  return std::filesystem::path{folder} / "campaign.json";
}

std::string campaign_index_path(const std::string& folder) {
  return std::filesystem::path{folder} / "index.html";
}

std::string campaign_failure_path(const std::string& folder, const std::string& id) {
  return std::filesystem::path{folder} / "failures" / (id + ".yaml");
}

std::string page_path_of(const std::string& failure) {
  return std::filesystem::path{failure}.replace_extension(".html");
}

CampaignFolder::CampaignFolder(const std::string& path) : path_(path) {
  namespace fs = std::filesystem;
  std::error_code error;
  fs::create_directories(path, error);
  lock_.reset(open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (lock_.get() < 0) {
    throw InputError(
        fmt::format("{}: cannot hold a campaign: {}; name a folder that you can write to", path,
                    error ? error.message() : std::strerror(errno)));
  }
  // The workers of a hunt that was killed hold the lock for a moment longer.
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds{3};
  while (flock(lock_.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    if (std::chrono::steady_clock::now() > deadline) {
      throw InputError(fmt::format("{}: another hunt is at work in this campaign; wait for it, or "
                                   "give this one a folder of its own",
                                   path));
    }
    std::this_thread::sleep_for(std::chrono::milliseconds{20});
  }
  if (fs::exists(campaign_index_path(path),
                 error)) { // It throws if that is a page of the user's own.
    const OutputFile index{campaign_index_path(path), "Covey report", report_magic};
  }
  if (access(path.c_str(), W_OK) != 0) {
    throw InputError(fmt::format("{}: cannot be written to: {}; name another folder", path,
                                 std::strerror(errno)));
  }
  fs::create_directory(fs::path{path} / "failures", error);
  for (const fs::path& folder : {fs::path{path}, fs::path{path} / "failures"}) {
    for (const auto& entry : fs::directory_iterator{folder, error}) {
      const fs::path draft = entry.path().stem();
      if (entry.path().extension() == ".part" &&
          (draft == ".campaign.json" || draft == ".index.html" ||
           (folder != path && draft.string().starts_with('.')))) {
        fs::remove(entry, error);
      }
    }
  }
}

std::map<std::string, std::string> CampaignFolder::read() const {
  std::map<std::string, std::string> files;
  std::vector<std::string> paths = saved_failures_in(path_);
  if (std::error_code missing; std::filesystem::exists(campaign_record_path(path_), missing)) {
    paths.push_back(campaign_record_path(path_));
  }
  for (const std::string& path : paths) {
    files[path] = read_file(path, 16 * limits::mebibyte);
  }
  return files;
}

} // namespace covey
