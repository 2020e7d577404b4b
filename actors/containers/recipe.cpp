#include "actors/containers/recipe.hpp"

#include <algorithm>
#include <filesystem>

namespace covey {

Recipe::Recipe(const Group& group, const std::string& covey_image)
    : image(group.image.empty() ? covey_image : group.image),
      borrows_kit(group.program && !group.image.empty()) {
  if (!group.program) {
    return;
  }
  const Program& program = *group.program;
  last_words = program.command;
  last_words.insert(last_words.begin(), "--");
  const auto is_in_folder = [&](const std::filesystem::path& word) {
    std::error_code ignored;
    return word.is_relative() && std::filesystem::is_regular_file(program.folder / word, ignored);
  };
  if (group.image.empty() || std::ranges::any_of(program.command, is_in_folder)) {
    folder = program.folder;
  }
}

} // namespace covey
