import os
import time
from pathlib import Path

folder = Path("/tmp/jobs")
folder.mkdir()
for name, change in {
    "a new file": (folder / "a").touch,
    "a new name": lambda: os.rename(folder / "a", folder / "b"),
    "a link": lambda: os.link(folder / "b", folder / "c"),
    "a symbolic link": lambda: os.symlink("b", folder / "d"),
    "a new folder": (folder / "e").mkdir,
    "a removal": (folder / "c").unlink,
}.items():
    before = folder.stat().st_mtime_ns
    time.sleep(0.05)
    change()
    print(name, "moves the folder's date", before < folder.stat().st_mtime_ns <= time.time_ns())

before = folder.stat().st_mtime_ns
time.sleep(0.05)
(folder / "b").write_text("more")
print("a write leaves it", folder.stat().st_mtime_ns == before)

open("/tmp/dated", "w").close()
os.utime("/tmp/dated", ns=(1_002_003_000, 4_005_006_000))
print("dates that were set", os.stat("/tmp/dated").st_atime_ns, os.stat("/tmp/dated").st_mtime_ns)
