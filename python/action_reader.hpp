#pragma once

#include "python/objects.hpp"

namespace covey {

/// Reads what one Python controller has done in a step, without a line of JSON. It knows only plain
/// values of the usual types. All else, and so every mistake, is left to the line protocol, which
/// has the rules. It needs the interpreter's lock.
class ActionReader {
public:
  /// `controller` must have started.
  explicit ActionReader(nb::object controller);

  /// `move` is what `step` returned. Throws `RunError` and `nb::python_error`.
  void read(nb::handle move, std::size_t features, Action& action);

private:
  bool read_broadcast(std::optional<Payload>& broadcast) const;
  bool read_outbox(std::vector<Outgoing>& outbox) const;
  bool read_vars(Params& vars);

  nb::object controller_;
  nb::module_ sdk_ = nb::module_::import_("covey");
  nb::object payload_type_ = sdk_.attr("Payload");
  nb::object exchange_ = sdk_.attr("_exchange")(controller_);
  nb::object outbox_ = exchange_.attr("outbox");
  nb::object vars_ = exchange_.attr("vars");
  nb::dict vars_told_; ///< Most are reported again at each step.

  struct {
    nb::object state = interned("state");
    nb::object broadcast = interned("broadcast");
    nb::object values = interned("values");
    nb::object data = interned("data");
    nb::object body = interned("body");
    nb::object disk = interned("disk");
    nb::object command = interned("command");
  } names_;
};

} // namespace covey
