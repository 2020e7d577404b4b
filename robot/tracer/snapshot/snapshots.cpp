#include "robot/tracer/snapshot/snapshots.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include "robot/init/system.hpp"
#include "robot/tracer/snapshot/memory_image.hpp"
#include "robot/tracer/snapshot/tape.hpp"
#include "robot/tracer/snapshot/thread_image.hpp"

namespace covey {
namespace {

/// It ends a snapshot's file, which has the pages, the tape, and the images.
struct SnapshotSizes {
  std::size_t pages = 0;
  std::size_t tape = 0;
};

void append_to(const Descriptor& file, std::string_view bytes) {
  must(write(file.get(), bytes.data(), bytes.size()) == std::ssize(bytes) ? 0 : -1,
       "keep a snapshot");
}

} // namespace

void Snapshots::begin_recording() {
  stops_changes_ = true;
  tape.record();
}

bool Snapshots::take_events(const pb::RobotEvents& events) {
  for (const pb::RobotEvent& event : events.events()) {
    if (!event.has_rest() && !event.has_asks() && !event.has_snapshot()) {
      events_hash_ = events_hash_ * 31 + std::hash<std::string>{}(event.SerializeAsString());
    }
  }
  return player_ == nullptr;
}

void Snapshots::check_events() const {
  if (tape.recall([&] { return events_hash_; }) != events_hash_) {
    throw Obstacle("something that sent or printed otherwise the second time");
  }
}

void Snapshots::stop_recording() { recorder_.give_up(recorder_.obstacle()); }

Descriptor Snapshots::take() {
  if (!tape.is_recording()) {
    throw Obstacle(recorder_.obstacle());
  }
  return tape.aside([&] {
    std::string images;
    for (const Thread& thread : guest_.threads.all()) {
      const std::optional<ThreadImage> image = ThreadImage::of(thread);
      if (!image) {
        return Descriptor{};
      }
      image->save(images);
    }
    if (recorder_.has_signalled_zombie()) {
      return Descriptor{};
    }
    Descriptor file{must(memfd_create("snapshot", MFD_CLOEXEC), "keep a snapshot")};
    for (const Thread& thread : guest_.threads.all()) {
      if (thread.id == thread.process) {
        save_memory(thread, images, file);
      }
    }
    shared_files_.save(images);
    pack(images, SnapshotSizes{static_cast<std::size_t>(lseek(file.get(), 0, SEEK_CUR)),
                               tape.recorded().size()});
    append_to(file, tape.recorded());
    append_to(file, images);
    return file;
  });
}

void Snapshots::restore(const pb::RobotOrder::Restore& order, const Descriptor& file,
                        const std::function<void(const pb::RobotOrder&)>& obey) {
  const std::size_t slack = order.offset() % ClockPage::size;
  const std::size_t size = order.size() + slack;
  void* memory = mmap(nullptr, size, PROT_READ, MAP_SHARED | MAP_POPULATE, file.get(),
                      static_cast<off_t>(order.offset() - slack));
  must(memory == MAP_FAILED ? -1 : 0, "read a snapshot");
  madvise(memory, size, MADV_DONTFORK);
  std::string_view bytes{static_cast<const char*>(memory) + slack, order.size()};
  std::string_view end = bytes.substr(bytes.size() - sizeof(SnapshotSizes));
  const auto sizes = unpack<SnapshotSizes>(end);
  const std::string_view pages = take_bytes(bytes, sizes.pages);
  const std::string_view recorded = take_bytes(bytes, sizes.tape);

  stops_changes_ = order.goes_on_recording();
  player_ = std::make_unique<Player>(guest_, shared_files_);
  tape.play(recorded);
  for (pb::RobotOrder earlier; !tape.is_at_end();) {
    const auto text = tape.get<std::string_view>();
    if (!earlier.ParseFromArray(text.data(), static_cast<int>(text.size()))) {
      throw Obstacle("a snapshot that has been overwritten");
    }
    obey(earlier);
  }
  tape.stop();
  restore_processes(bytes, pages);
  player_.reset();
  order.goes_on_recording() ? tape.record(recorded) : stop_recording();
  munmap(memory, size);
}

void Snapshots::restore_processes(std::string_view bytes, std::string_view pages) {
  player_->catch_up();
  Puppets& puppets = player_->puppets();
  std::vector<std::pair<const Thread*, ThreadImage>> threads;
  for (const Thread& thread : guest_.threads.all()) {
    threads.emplace_back(&thread, ThreadImage::from(bytes));
  }
  for (const auto& [thread, image] : threads) {
    if (thread->id == thread->process) {
      restore_memory(*thread, bytes, pages, puppets);
    }
  }
  shared_files_.restore(bytes);
  for (const auto& [thread, image] : threads) {
    image.restore_signals(*thread, puppets);
  }
  for (const bool leaders : {false, true}) {
    for (const auto& [thread, image] : threads) {
      if ((thread->id == thread->process) == leaders) {
        puppets.release(thread->id, leaders);
        image.restore_registers(*thread);
      }
    }
  }
}

} // namespace covey
