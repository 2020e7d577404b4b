#pragma once

#include <array>

#include <nanobind/nanobind.h>

#include "covey/swarm.hpp"

namespace covey {

namespace nb = nanobind;

/// Takes a new reference from Python's C interface. Throws `nb::python_error` for none.
inline nb::object own(PyObject* made) {
  if (made == nullptr) {
    nb::raise_python_error();
  }
  return nb::steal(made);
}

inline nb::object interned(const char* text) { return own(PyUnicode_InternFromString(text)); }

/// Makes the objects of sdk/python that the line protocol would give, without the lines. It needs
/// the interpreter's lock.
class ObjectMaker {
public:
  ObjectMaker();

  nb::object observation(const Observation& seen);
  nb::object swarm(const Swarm& swarm);
  nb::object cell(Cell cell);

private:
  /// A dataclass, whose objects are filled in directly. Its `__init__` would take three times as
  /// long.
  class Record {
  public:
    explicit Record(const char* name);
    nb::object make(std::initializer_list<nb::object> values) const;

  private:
    nb::object type_;
    std::vector<nb::object> fields_;
    nb::object no_arguments_ = nb::tuple{};
  };

  nb::object parse(const std::string& json) const;
  nb::object body(const std::string& json);
  nb::object payload(const Payload& payload);
  nb::object var(const Param& value) const;
  nb::object xyz(const Xyz& parts) const;

  Record observation_{"Observation"};
  Record message_{"Message"};
  Record payload_{"Payload"};
  Record swarm_{"Swarm"};
  Record agent_{"AgentView"};
  nb::object cell_type_;
  nb::object reading_type_;
  nb::object xyz_type_;
  nb::object scan_json_;
  std::string last_flat_json_; ///< An object with no list or object in it.
  nb::object last_flat_body_;
  std::array<std::pair<Cell, nb::object>, 4096> cells_; ///< The latest, by a hash.
};

} // namespace covey
