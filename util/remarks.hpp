#pragma once

#include <algorithm>
#include <string>
#include <vector>

namespace covey {

/// What a reader has to say about input that it accepts.
struct Remarks {
  std::vector<std::string> notes;    ///< Worth knowing.
  std::vector<std::string> warnings; ///< Probably not what was meant.

  /// Adds those of `other` that are new.
  void merge(const Remarks& other) {
    for (const auto list : {&Remarks::notes, &Remarks::warnings}) {
      std::ranges::copy_if(
          other.*list, std::back_inserter(this->*list),
          [&](const std::string& text) { return std::ranges::count(this->*list, text) == 0; });
    }
  }
};

} // namespace covey
