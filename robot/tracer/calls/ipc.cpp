// The dates of System V's shared memory, semaphores and message queues. locks.cpp has their waits.

#include <sys/msg.h>
#include <sys/sem.h>
#include <sys/shm.h>

#include "robot/tracer/call_table.hpp"
#include "robot/tracer/calls/ipc.hpp"

namespace covey {
namespace {

/// `FileDates` keeps these dates too. The call that sets one stands in a device's place.
FileId date_set_by(long number, int object) {
  return {~static_cast<dev_t>(number == SYS_semtimedop ? SYS_semop : number),
          static_cast<ino_t>(object)};
}

Decision on_make(Guest& guest, Thread& /*thread*/, Call& call) {
  return Decision::run(on_success([&](long object) {
    guest.dates.note_open(date_set_by(call.number, static_cast<int>(object)), guest.clock.date());
  }));
}

Decision on_attach(Guest& guest, Thread& /*thread*/, Call& call) {
  return Decision::run(note_use_of_object(guest, call));
}

template <class Status>
Decision with_virtual_dates(Guest& guest, Thread& thread, int object, int command, Address place,
                            std::vector<std::pair<time_t Status::*, long>> dates) {
  if (command != IPC_STAT && command != SHM_STAT && command != SEM_STAT && command != MSG_STAT) {
    return Decision::run();
  }
  return Decision::run(on_success([=, &guest, &thread](long found) {
    Status status = thread.read<Status>(place).value_or(Status{});
    for (const auto& [date, setter] : dates) {
      const FileId key =
          date_set_by(setter, command == IPC_STAT ? object : static_cast<int>(found));
      // Seconds are cut off, so the real one is made to lie within the run.
      timespec now{};
      clock_gettime(CLOCK_REALTIME_COARSE, &now);
      status.*date =
          status.*date == 0 ? 0 : guest.dates.shown_date(key, now, guest.clock.date()).tv_sec;
    }
    thread.write(place, status);
  }));
}

Decision on_control(Guest& guest, Thread& thread, Call& call) {
  const int object = call.integer(0);
  if (call.number == SYS_semctl) {
    return with_virtual_dates<semid_ds>(
        guest, thread, object, call.integer(2), call[3],
        {{&semid_ds::sem_ctime, SYS_semget}, {&semid_ds::sem_otime, SYS_semop}});
  }
  if (call.number == SYS_msgctl) {
    return with_virtual_dates<msqid_ds>(guest, thread, object, call.integer(1), call[2],
                                        {{&msqid_ds::msg_ctime, SYS_msgget},
                                         {&msqid_ds::msg_stime, SYS_msgsnd},
                                         {&msqid_ds::msg_rtime, SYS_msgrcv}});
  }
  return with_virtual_dates<shmid_ds>(guest, thread, object, call.integer(1), call[2],
                                      {{&shmid_ds::shm_ctime, SYS_shmget},
                                       {&shmid_ds::shm_atime, SYS_shmat},
                                       {&shmid_ds::shm_dtime, SYS_shmdt}});
}

} // namespace

Decision::Then note_use_of_object(Guest& guest, const Call& call) {
  return on_success([&](long) {
    guest.dates.note_write(date_set_by(call.number, call.integer(0)), guest.clock.date());
  });
}

void add_ipc_calls(CallTable& table) {
  table.handle_quietly({SYS_shmget, SYS_semget, SYS_msgget}, on_make);
  table.handle_quietly({SYS_shmat}, on_attach);
  table.handle_quietly({SYS_shmctl, SYS_semctl, SYS_msgctl}, on_control);
}

} // namespace covey
