// covey_engine._engine. _engine.pyi has its functions' types.

#include <ctime>

#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "cli/caller.hpp"
#include "cli/command_line.hpp"
#include "cli/options.hpp"
#include "config/scenario_paths.hpp"
#include "config/yaml/emitter.hpp"
#include "process/child_process.hpp"
#include "python/own_python.hpp"
#include "util/install_paths.hpp"

namespace covey {
namespace {

/// Words are bytes, since a path need not be UTF-8.
using RawWords = std::vector<nb::bytes>;

std::string word_of(const nb::bytes& raw) { return {raw.c_str(), raw.size()}; }

std::vector<std::string> words_of(const RawWords& raw) {
  std::vector<std::string> words;
  std::ranges::transform(raw, std::back_inserter(words), word_of);
  return words;
}

int run_as_program(const RawWords& raw) {
  std::vector<std::string> words = words_of(raw);
  std::vector<char*> pointers(words.size() + 1);
  std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
  const nb::gil_scoped_release unlocked;
  return run_command_line(static_cast<int>(words.size()), pointers.data());
}

/// Keeps the first exception of a signal's handler or of `tell`, which ends the command.
class PythonCaller : public Caller {
public:
  PythonCaller(std::optional<std::string> text, nb::handle listener) {
    scenario = std::move(text);
    tell = [this, listener](Told kind, std::string_view words) {
      in_python([&] { listener(static_cast<int>(kind), nb::bytes{words.data(), words.size()}); });
    };
    is_interrupted = [this] {
      timespec now{};
      clock_gettime(CLOCK_MONOTONIC_COARSE, &now); // It moves every few milliseconds.
      if (looked_at_ != now.tv_nsec) {
        looked_at_ = now.tv_nsec;
        in_python([] { PyErr_CheckSignals() == 0 ? void() : nb::raise_python_error(); });
      }
      return error.has_value();
    };
    caller = this;
  }
  ~PythonCaller() { caller = nullptr; }
  PythonCaller(const PythonCaller&) = delete;
  PythonCaller& operator=(const PythonCaller&) = delete;

  std::optional<nb::python_error> error;

private:
  void in_python(const std::function<void()>& work) {
    const nb::gil_scoped_acquire lock;
    try {
      work();
    } catch (nb::python_error& raised) {
      if (!error) {
        error.emplace(std::move(raised));
      }
    }
  }

  long looked_at_ = 0;
};

std::pair<int, nb::bytes> call_as_function(const RawWords& raw, std::optional<std::string> scenario,
                                           nb::handle tell) {
  PythonCaller python{std::move(scenario), tell};
  const int status = [&, words = words_of(raw)] {
    const nb::gil_scoped_release unlocked;
    return call_command(words);
  }();
  end_user_calls();
  if (python.error) {
    throw std::move(*python.error);
  }
  return {status, nb::bytes{python.output.data(), python.output.size()}};
}

std::string with_absolute_paths(const nb::bytes& name, const std::optional<std::string>& text,
                                const RawWords& changes) {
  const std::string path = text ? word_of(name) : locate_scenario(word_of(name));
  Node root = text ? parse_overridden(*text, path, words_of(changes))
                   : load_overridden(path, words_of(changes));
  move_paths(root, path, read_scenario(root, path).scenario, "");
  return json_text(to_json(root));
}

} // namespace
} // namespace covey

NB_MODULE(_engine, module) {
  using namespace covey;
  fork_process = fork_python;
  module.def("use_host", [](nb::object host) { use_own_python(make_own_python(std::move(host))); });
  module.def("set_program", [](const RawWords& words) { set_program_words(words_of(words)); });
  module.def("main", run_as_program);
  module.def("call", call_as_function, nb::arg("words"), nb::arg("scenario").none(),
             nb::arg("tell"));
  module.def("with_absolute_paths", with_absolute_paths, nb::arg("path"), nb::arg("text").none(),
             nb::arg("changes"));
  module.def("overdue_thread", overdue_thread);
}
