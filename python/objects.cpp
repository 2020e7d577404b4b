#include "python/objects.hpp"

namespace covey {
namespace {

nb::object from_sdk(const char* name) { return nb::module_::import_("covey").attr(name); }

nb::object whole(long number) { return own(PyLong_FromLong(number)); }
nb::object real(double number) { return own(PyFloat_FromDouble(number)); }

nb::object text(const std::string& utf8) {
  return own(PyUnicode_FromStringAndSize(utf8.data(), std::ssize(utf8)));
}

template <class Items, class Convert>
nb::object list_of(const Items& items, Convert convert) {
  nb::object list = own(PyList_New(std::ssize(items)));
  for (Py_ssize_t at = 0; const auto& item : items) {
    PyList_SET_ITEM(list.ptr(), at++, convert(item).release().ptr());
  }
  return list;
}

/// Of a named tuple's type.
nb::object pair_of(nb::handle type, nb::object first, nb::object second) {
  auto* const tuple = reinterpret_cast<PyTypeObject*>(type.ptr());
  nb::object pair = own(tuple->tp_alloc(tuple, 2));
  PyTuple_SET_ITEM(pair.ptr(), 0, first.release().ptr());
  PyTuple_SET_ITEM(pair.ptr(), 1, second.release().ptr());
  return pair;
}

} // namespace

ObjectMaker::Record::Record(const char* name) : type_(from_sdk(name)) {
  for (const nb::handle field : nb::object{type_.attr("__match_args__")}) {
    fields_.push_back(interned(nb::str{field}.c_str()));
  }
}

nb::object ObjectMaker::Record::make(std::initializer_list<nb::object> values) const {
  nb::object record = own(PyBaseObject_Type.tp_new(reinterpret_cast<PyTypeObject*>(type_.ptr()),
                                                   no_arguments_.ptr(), nullptr));
  for (auto field = fields_.begin(); const nb::object& value : values) {
    if (PyObject_GenericSetAttr(record.ptr(), (field++)->ptr(), value.ptr()) != 0) {
      nb::raise_python_error();
    }
  }
  return record;
}

ObjectMaker::ObjectMaker()
    : cell_type_(from_sdk("Cell")), reading_type_(from_sdk("Reading")), xyz_type_(from_sdk("Xyz")),
      scan_json_(nb::module_::import_("json").attr("JSONDecoder")().attr("scan_once")) {}

nb::object ObjectMaker::cell(Cell cell) {
  auto& [place, object] =
      cells_[(static_cast<std::size_t>(cell.y) * 64 + static_cast<std::size_t>(cell.x)) %
             cells_.size()];
  if (!object.is_valid() || place != cell) {
    object = pair_of(cell_type_, whole(cell.x), whole(cell.y));
    place = cell;
  }
  return object;
}

nb::object ObjectMaker::parse(const std::string& json) const {
  return nb::borrow(PyTuple_GET_ITEM(scan_json_(text(json), 0).ptr(), 0));
}

// Several agents often get the same body, and a copy costs a tenth of parsing it.
nb::object ObjectMaker::body(const std::string& json) {
  if (json.empty() || json.front() != '{' || json.find_first_of("[{", 1) != std::string::npos) {
    return json.empty() ? nb::none() : parse(json);
  }
  if (json != last_flat_json_) {
    last_flat_body_ = parse(json);
    last_flat_json_ = json;
  }
  return own(PyDict_Copy(last_flat_body_.ptr()));
}

nb::object ObjectMaker::payload(const Payload& payload) {
  return payload_.make(
      {list_of(payload.values, real),
       own(PyBytes_FromStringAndSize(payload.data.data(), std::ssize(payload.data))),
       body(payload.body)});
}

nb::object ObjectMaker::xyz(const Xyz& parts) const {
  return xyz_type_(real(parts[0]), real(parts[1]), real(parts[2]));
}

nb::object ObjectMaker::observation(const Observation& seen) {
  const auto reading = [&](const Reading& one) {
    return pair_of(reading_type_, whole(one.feature), real(one.value));
  };
  const auto message = [&](const Message& one) {
    // A field that is left out has its default.
    return one.rssi ? message_.make(
                          {whole(one.from), whole(one.sent), payload(one.payload), real(*one.rssi)})
                    : message_.make({whole(one.from), whole(one.sent), payload(one.payload)});
  };
  nb::object made =
      observation_.make({whole(seen.number), cell(seen.cell),
                         list_of(seen.moves, [&](Cell move) { return cell(move); }),
                         list_of(seen.readings, reading), list_of(seen.inbox, message)});
  if (const PositionFix* fix = seen.fix) {
    const nb::object fields = made.attr("__dict__");
    fields["position"] = xyz(fix->position);
    fields["velocity"] = xyz(fix->velocity);
    fields["latitude"] = fix->latitude ? real(*fix->latitude) : nb::none();
    fields["longitude"] = fix->longitude ? real(*fix->longitude) : nb::none();
  }
  return made;
}

nb::object ObjectMaker::var(const Param& value) const {
  if (const auto* number = std::get_if<double>(&value);
      number != nullptr && std::abs(*number) < 0x1p53) {
    return std::floor(*number) == *number ? whole(static_cast<long>(*number)) : real(*number);
  }
  if (const auto* words = std::get_if<std::string>(&value)) {
    const bool is_number = *words == "NaN" || *words == "Infinity" || *words == "-Infinity";
    return is_number ? parse(*words) : text(*words);
  }
  if (const auto* flag = std::get_if<bool>(&value)) {
    return nb::bool_{*flag};
  }
  return parse(json_of(value));
}

nb::object ObjectMaker::swarm(const Swarm& swarm) {
  const auto agent = [&](const AgentView& one) {
    const nb::dict vars;
    for (const auto& [name, value] : one.vars) {
      if (PyDict_SetItem(vars.ptr(), text(name).ptr(), var(value).ptr()) != 0) {
        nb::raise_python_error();
      }
    }
    if (one.position && one.velocity) {
      return agent_.make({whole(one.id), cell(one.cell), nb::bool_{one.up},
                          list_of(one.state, real), vars, xyz(*one.position), xyz(*one.velocity)});
    }
    return agent_.make(
        {whole(one.id), cell(one.cell), nb::bool_{one.up}, list_of(one.state, real), vars});
  };
  return swarm_.make({whole(swarm.step), list_of(swarm.agents, agent)});
}

} // namespace covey
