#include "python/action_reader.hpp"

#include <algorithm>

#include "process/line_protocol.hpp"

namespace covey {
namespace {

/// Those of a list or a tuple.
std::optional<std::span<PyObject*>> items_of(nb::handle sequence) {
  PyObject* const object = sequence.ptr();
  if (!PyList_CheckExact(object) && !PyTuple_Check(object)) {
    return std::nullopt;
  }
  return std::span{PySequence_Fast_ITEMS(object),
                   static_cast<std::size_t>(PySequence_Fast_GET_SIZE(object))};
}

/// One that a double holds exactly.
std::optional<long> small_whole(PyObject* object) {
  int overflow = 0;
  const long number = PyLong_CheckExact(object) ? PyLong_AsLongAndOverflow(object, &overflow) : 0;
  constexpr long limit = 1L << 53;
  return PyLong_CheckExact(object) && overflow == 0 && number > -limit && number < limit
             ? std::optional{number}
             : std::nullopt;
}

std::optional<double> finite_number(PyObject* object) {
  if (PyFloat_Check(object)) {
    const double number = PyFloat_AS_DOUBLE(object);
    return std::isfinite(number) ? std::optional{number} : std::nullopt;
  }
  const std::optional<long> whole = small_whole(object);
  return whole ? std::optional{static_cast<double>(*whole)} : std::nullopt;
}

bool read_plain_text(PyObject* object, std::string& text) {
  Py_ssize_t size = 0;
  const char* utf8 =
      PyUnicode_CheckExact(object) ? PyUnicode_AsUTF8AndSize(object, &size) : nullptr;
  utf8 == nullptr ? PyErr_Clear()
                  : static_cast<void>(text.assign(utf8, static_cast<std::size_t>(size)));
  return utf8 != nullptr;
}

bool read_plain_numbers(nb::handle list, std::vector<double>& numbers) {
  const auto items = items_of(list);
  numbers.clear();
  return items && std::ranges::all_of(*items, [&](PyObject* item) {
           const std::optional<double> number = finite_number(item);
           numbers.push_back(number.value_or(0));
           return number.has_value();
         });
}

bool read_plain_move(nb::handle given, std::optional<Cell>& move) {
  constexpr long most = 1'000'000'000;
  move.reset();
  if (const auto items = items_of(given); items && items->size() == 2) {
    const long x = small_whole((*items)[0]).value_or(-1);
    const long y = small_whole((*items)[1]).value_or(-1);
    if (std::min(x, y) >= 0 && std::max(x, y) <= most) {
      move = Cell{static_cast<std::int32_t>(x), static_cast<std::int32_t>(y)};
    }
  }
  return move || given.is_none();
}

std::optional<Param> plain_var(PyObject* value) {
  if (value == Py_None) {
    return Param::null();
  }
  if (PyBool_Check(value)) {
    return Param{value == Py_True};
  }
  if (const std::optional<double> number = finite_number(value)) {
    return Param{*number};
  }
  std::string text;
  return read_plain_text(value, text) ? std::optional<Param>{std::move(text)} : std::nullopt;
}

} // namespace

ActionReader::ActionReader(nb::object controller) : controller_(std::move(controller)) {}

void ActionReader::read(nb::handle move, std::size_t features, Action& action) {
  const nb::object disk = nb::getattr(exchange_, names_.disk);
  if (nb::getattr(exchange_, names_.command).is_none() &&
      read_plain_numbers(nb::getattr(controller_, names_.state), action.state) &&
      action.state.size() == features && read_plain_move(move, action.move) &&
      read_broadcast(action.broadcast) && read_outbox(action.outbox) && read_vars(action.vars) &&
      (disk.is_none() || read_plain_text(disk.ptr(), action.disk))) {
    if (!action.outbox.empty()) {
      PyList_SetSlice(outbox_.ptr(), 0, PY_SSIZE_T_MAX, nullptr);
    }
    if (!disk.is_none()) {
      nb::setattr(exchange_, names_.disk, nb::none());
    }
    PyDict_Clear(vars_.ptr());
    return;
  }
  action.outbox.clear();
  vars_told_.clear();
  read_reply(nb::str{sdk_.attr("_reply")(controller_, move)}.c_str(), features, action);
}

bool ActionReader::read_broadcast(std::optional<Payload>& broadcast) const {
  const nb::object given = nb::getattr(controller_, names_.broadcast);
  if (!given.type().is(payload_type_)) {
    broadcast.reset();
    return given.is_none();
  }
  Payload& payload = broadcast ? *broadcast : broadcast.emplace();
  const nb::object data = nb::getattr(given, names_.data);
  const nb::object body = nb::getattr(given, names_.body);
  if (!PyBytes_CheckExact(data.ptr()) ||
      !read_plain_numbers(nb::getattr(given, names_.values), payload.values)) {
    return false;
  }
  payload.data.assign(PyBytes_AS_STRING(data.ptr()),
                      static_cast<std::size_t>(PyBytes_GET_SIZE(data.ptr())));
  payload.body.clear();
  return body.is_none() || read_plain_text(sdk_.attr("_json")(body, "a body").ptr(), payload.body);
}

bool ActionReader::read_outbox(std::vector<Outgoing>& outbox) const {
  for (Py_ssize_t at = 0; at < PyList_GET_SIZE(outbox_.ptr()); ++at) {
    PyObject* const entry = PyList_GET_ITEM(outbox_.ptr(), at);
    Outgoing& message = outbox.emplace_back();
    if (PyObject* const to = PyTuple_GET_ITEM(entry, 0); to != Py_None) {
      const long id = small_whole(to).value_or(-1);
      if (!std::in_range<AgentId>(id)) {
        return false;
      }
      message.to = static_cast<AgentId>(id);
    }
    if (PyTuple_GET_ITEM(entry, 1) != names_.body.ptr() ||
        !read_plain_text(PyTuple_GET_ITEM(entry, 2), message.payload.body)) {
      return false;
    }
  }
  return true;
}

bool ActionReader::read_vars(Params& vars) {
  PyObject* name = nullptr;
  PyObject* value = nullptr;
  for (Py_ssize_t at = 0; PyDict_Next(vars_.ptr(), &at, &name, &value) != 0;) {
    if (PyDict_GetItem(vars_told_.ptr(), name) == value) {
      continue;
    }
    std::string text;
    std::optional<Param> plain = plain_var(value);
    if (!plain || !read_plain_text(name, text)) {
      return false;
    }
    vars.insert_or_assign(std::move(text), std::move(*plain));
    // A removed var is forgotten at some time, since names may be endless.
    if (constexpr std::size_t most_told = 1000; vars_told_.size() > most_told) {
      vars_told_.clear();
    }
    vars_told_[name] = nb::handle{value};
  }
  return true;
}

} // namespace covey
