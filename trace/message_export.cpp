#include "trace/message_export.hpp"

#include "model/link/frame_headers.hpp"
#include "model/payload_json.hpp"
#include "trace/export.hpp"
#include "util/durations.hpp"

namespace covey {

void MessageExport::add(const Snapshot& snapshot) {
  const FramesSent frames{snapshot.log};
  for (const MessageLog::Frame& frame : snapshot.log.frames) {
    if (frame.id.to != 0) {
      entry_for(frame.id).arrived_at = frame.time;
    }
  }
  for (const auto& [id, payload, rssi] : snapshot.log.sent) {
    Entry& entry = entry_for(id);
    entry.is_sent = true;
    entry.payload = payload;
    entry.rssi = rssi;
    if (const MessageLog::Frame* frame = frames.find(id)) {
      entry.frame = *frame;
    }
  }
  for (const MessageId& id : snapshot.log.delivered) {
    Entry& entry = entry_for(id);
    entry.fate = "delivered";
    entry.arrived = snapshot.step;
  }
  for (const Drop& drop : snapshot.drops) {
    entry_for(drop.id()).fate = name_of(drop.cause);
  }
  flush(false);
}

void MessageExport::flush(bool all) {
  for (auto next = waiting_.begin(); next != waiting_.end(); next = waiting_.erase(next)) {
    const auto& [sent, from, number, to, copy] = next->first;
    const Entry& entry = next->second;
    if (!all && (!entry.is_sent || entry.fate.empty())) {
      return;
    }
    Json line = json_object("sent", sent, "from", from, "to", to);
    if (!names_.groups().empty()) {
      line["from_name"] = names_.host(from);
      line["to_name"] = names_.host(to);
    }
    if (copy > 0) {
      line["copy"] = copy;
    }
    if (entry.frame) {
      line["time"] = in_seconds(entry.frame->time);
      line["frame"] = FrameHeaders{entry.frame->payload->data}.description();
      line["bytes"] = entry.frame->size;
      if (entry.frame->network != 0) {
        line["network"] = network_json(entry.frame->network, networks_);
      }
    }
    if (entry.payload) {
      line["payload"] = payload_json(*entry.payload);
    }
    if (entry.rssi) {
      line["rssi"] = *entry.rssi;
    }
    line["fate"] = entry.fate.empty() ? "in_flight" : entry.fate;
    if (entry.arrived) {
      line["arrived"] = *entry.arrived;
    }
    if (entry.arrived_at) {
      line["arrived_time"] = in_seconds(*entry.arrived_at);
    }
    on_line_(json_text(line, JsonStyle::spaced) + '\n');
  }
}

} // namespace covey
