import os
import signal
import subprocess
import time

from observe import LATER, show

show("no child", os.wait)
child = os.fork()
if child == 0:
    time.sleep(0.05)
    os._exit(3)
show("an exit", lambda: os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), **LATER)
sleeper = subprocess.Popen(["sleep", "100"])
show("still running", os.waitpid, sleeper.pid, os.WNOHANG)
sleeper.send_signal(signal.SIGSTOP)
sleeper.send_signal(signal.SIGCONT)
sleeper.terminate()
show("terminated", sleeper.wait)
sleeper = subprocess.Popen(["sleep", "100"])
sleeper.kill()
show("killed", sleeper.wait)
show("no such program", subprocess.run, ["/no/such"])
script = "yes | head -n 3 | tr -d '\\n'; sleep 0.05 & wait $!; timeout 0.05 sleep 100; echo $?"
show("a shell", subprocess.check_output, ["bash", "-c", script], lasts=0.1, slack=0.01)
spawned = os.posix_spawn("/bin/false", ["false"], {})
show("waitid", lambda: os.waitid(os.P_PID, spawned, os.WEXITED).si_status)
