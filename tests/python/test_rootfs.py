"""Robots from images, with no engine."""

import fcntl
import json
import os
import subprocess
import tarfile
import unittest

from harness import COVEY, call, covey, eventually, result
from image_harness import (
    FOLDER,
    HARD_LINK,
    LINK,
    ImageCase,
    base_layer,
    configuration,
    entry,
    saved_image,
    sha,
    tar,
    write_oci_folder,
)
from robot_harness import REAL_TIME, VIRTUAL_TIME

WHO = "echo $(id -u):$(id -g) $HOME $PWD $MODE"


class Reading(ImageCase):
    def test_layers_stack_as_in_docker(self):
        lower = tar(
            entry("a/gone"),
            entry("a/kept", "1"),
            entry("b/old"),
            entry("b/deep/old"),
            entry("c/file"),
            entry("d", "was a file"),
            entry("usr/lib", kind=FOLDER),
            entry("lib", "/usr/lib", LINK),
            entry("shut", kind=FOLDER, mode=0o500),
            entry("shut/first"),
        )
        upper = tar(
            entry("a/.wh.gone"),
            entry("a/twin", "a/kept", HARD_LINK),
            entry("b/deep/new"),
            entry("b/.wh..wh..opq"),
            entry("c", "now a file"),
            entry("d", kind=FOLDER),
            entry("d/file"),
            entry("lib/through"),
            entry("shut/zweite Größe"),
            entry("a/disk", kind=tarfile.BLKTYPE, devmajor=8),
            entry("a/pipe", kind=tarfile.FIFOTYPE),
        )
        layers = base_layer(), lower, upper
        write_oci_folder(self.folder / "oci", *layers)
        (self.folder / "saved.tar").write_bytes(saved_image(*layers))
        call("gzip", "--keep", self.folder / "saved.tar")
        for source in "./oci", "./saved.tar", "./saved.tar.gz":
            os.environ["COVEY_CACHE"] = str(self.folder / f"cache-of-{source[2:]}")
            file = self.scenario(
                self.robot("find a b c d usr shut ! -type d; stat -c '%h %Y' a/twin", source)
            )
            self.run_file(file)
            self.assertEqual(
                self.log().splitlines(),
                [
                    *[
                        "a/kept",
                        "a/pipe",
                        "a/twin",
                        "b/deep/new",
                        "c",
                        "d/file",
                        "usr/lib/through",
                        "shut/first",
                    ],
                    "shut/zweite Größe",
                    "2 1600000000",
                ],
            )
            self.assertEqual(
                result("check", file)["image_digests"], {"agent-1": sha(configuration(layers))}
            )

    def test_a_plain_folder_is_the_same_as_its_archive_and_follows_changes(self):
        (self.folder / "plain.tar").write_bytes(base_layer())
        (self.folder / "plain").mkdir()
        call("tar", "-xf", self.folder / "plain.tar", "-C", self.folder / "plain")
        for source in "./plain.tar", "./plain":
            self.run_robots(self.robot("ls /home; test ! -e /new", source))
            self.assertEqual(self.log(), "pilot\n")
        (self.folder / "plain/new").touch()
        self.run_robots(self.robot("test -e /new", "./plain"))

    def test_a_program_on_musl_needs_no_shell(self):
        source = '#include <stdio.h>\n#include <time.h>\nint main() { printf("%ld\\n", time(0)); }'
        call("musl-gcc", "-o", self.folder / "main", self.write("main.c", source))
        with open("/lib/ld-musl-x86_64.so.1", "rb") as musl:
            layer = tar(
                entry("main", (self.folder / "main").read_bytes()), entry(musl.name, musl.read())
            )
        (self.folder / "musl.tar").write_bytes(
            saved_image(layer, Entrypoint=["/main"], User="65534")
        )
        self.run_robots({"name": "bare", "rootfs": "./musl.tar"})
        self.assertEqual(self.log_of("bare"), "1735689600\n")

    def test_a_bad_image_is_refused_and_touches_nothing(self):
        victim = self.write("victim", "whole")
        good = saved_image(base_layer())
        for image, cause in [
            (saved_image(tar(entry("../" * 30 + str(victim), "x"))), "would land outside"),
            (
                saved_image(tar(entry("out", str(self.folder), LINK), entry("out/victim", "x"))),
                "outside",
            ),
            (
                saved_image(tar(entry("twin", "../" * 30 + str(victim), HARD_LINK))),
                "would land outside",
            ),
            (saved_image(tar(entry("twin", str(victim), HARD_LINK))), "No such file"),
            (saved_image(tar(entry(".wh..."))), "outside"),
            (saved_image(base_layer(), architecture="arm64"), "linux/arm64"),
            (saved_image(tar(entry("large", bytes(5 << 20)))), "limit of 4MiB"),
            (good.replace(b"pilot:x:1000:\n", b"pilot:x:1001:\n"), "layer 1 is not"),
            (good[: len(good) // 2], "cannot be read"),
            (b"FROM debian\n" * 99, "cannot be read"),
            (b"", "is empty"),
        ]:
            (self.folder / "bad.tar").write_bytes(image)
            os.environ["COVEY_IMAGE_LIMIT"] = "4MiB"
            error = covey("run", self.scenario(self.robot("true", "./bad.tar")), status=2).stderr
            self.assertRegex(error, f"bad.tar: .*{cause}")
            self.assertEqual(victim.read_text(), "whole")
            self.assertEqual(list(self.folder.glob("cache/*/*")), [])


class Cache(ImageCase):
    def test_many_fill_it_at_once_and_a_kill_leaves_it_sound(self):
        image = self.image(*(entry(f"many/{n}") for n in range(5000)))
        file = self.scenario(
            self.robot("test $(ls /many | wc -l) = 5000", image), expect={"programs_succeed": True}
        )
        killed = self.start(COVEY, "run", file)
        eventually(
            lambda: (
                list(self.folder.glob("cache/*/*.work/image/root/many/1"))
                or killed.poll() is not None
            )
        )
        killed.kill()
        runs = [self.start(COVEY, "run", file, "--json") for _ in range(4)]
        self.assertEqual(len({self.finish(run)["digest"] for run in runs}), 1)
        self.assertEqual(
            sorted(path.suffix for path in self.folder.glob("cache/*/*")), ["", ".link"]
        )

    def test_clean_empties_it_but_for_what_is_in_use(self):
        self.run_robots(self.robot("true"))
        [image] = (path for path in self.folder.glob("cache/*/*") if not path.suffix)
        without_engine = {**os.environ, "PATH": "/nowhere"}
        fcntl.flock(user := os.open(image, os.O_RDONLY), fcntl.LOCK_SH)
        self.assertEqual(result("clean", env=without_engine)["images"], 0)
        os.close(user)
        self.assertEqual(result("clean", env=without_engine)["images"], 1)
        self.assertEqual(list(self.folder.glob("cache/*")), [])


class Running(ImageCase):
    def test_the_images_settings_apply_in_both_clocks(self):
        image = self.image(
            Entrypoint=["sh", "-c"], Cmd=[WHO], User="pilot", WorkingDir="/new", Env=["MODE=a"]
        )
        for clock in REAL_TIME, VIRTUAL_TIME:
            own = {
                "name": "own",
                "rootfs": image,
                "command": ["echo $MODE $PWD"],
                "env": {"MODE": "b"},
                "folder": "/tmp",
            }
            self.run_robots({"name": "usual", "rootfs": image}, own, clock=clock)
            self.assertEqual(self.log_of("usual"), "1000:1000 /home/pilot /new a\n")
            self.assertEqual(self.log_of("own"), "b /tmp\n")

    def test_users_own_files_and_have_their_rights(self):
        script = """
            mkdir /data /roots; chown pilot:dialout /data
            su pilot -c 'id; touch /data/a ~/b; stat -c %u:%g /data /data/a /etc/passwd ~
                for path in /etc/passwd /etc/new /roots/new; do touch $path && echo >>$path; done
                cat /secret; chmod 666 /etc/group
                grep Uid /proc/self/status; stat -c %U /proc/$$; su root -c id; true'
        """
        self.run_robots(self.robot(script, self.image(entry("secret", mode=0o600))))
        lines = self.log().splitlines()
        self.assertRegex(lines[0], r"uid=1000\(pilot\) gid=1000\(pilot\) groups=.*20\(dialout\)")
        self.assertEqual(lines[1:5], ["1000:20", "1000:1000", "0:0", "1000:1000"])
        self.assertEqual(self.log().count("Permission denied"), 4)
        self.assertIn("Operation not permitted\nUid:\t1000\t1000\t1000\t1000\npilot\n", self.log())
        self.assertNotIn("uid=0", self.log())

    def test_nothing_of_the_host_shows_and_the_images_size_is_free(self):
        os.environ["SOME_PATH"] = "/of/the/host"
        image = self.image(entry("large", bytes(8 << 20)))
        self.run_robots(self.robot("ls /; env; wc -c </large", image, limits={"files": "64KiB"}))
        self.assertEqual(
            self.log().split()[:9],
            ["bin", "dev", "etc", "home", "large", "proc", "run", "sys", "tmp"],
        )
        self.assertNotIn("/of/the/host", self.log())

    def test_volumes_outlive_a_crash_and_the_hosts_files_never_change(self):
        (self.folder / "maps").mkdir()
        self.write("maps/log", "host\n")
        self.write("config", "host\n")
        script = """
            for file in /data/log /maps/log /etc/config /var/log /tmp/log; do
                echo life >>$file; echo $file $(cat $file)
            done
            touch /fixed/new 2>/dev/null || exit 0; exit 1
        """
        volumes = ["data:/data", "./maps:/maps", "./config:/etc/config", "./maps:/fixed:ro"]
        image = self.image(
            entry("data/log", "image\n"), entry("var", kind=FOLDER), Volumes={"/var": {}}
        )
        for disk, lives in ("kept", "life life"), ("lost", "life"):
            crash = {"kind": "crash", "from": "1s", "until": "2s", "disk": disk}
            self.run_robots(
                self.robot(script, image, volumes=volumes), faults=[crash], duration="3s"
            )
            self.assertEqual(
                self.log().splitlines()[5:],
                [
                    f"/data/log image {lives}",
                    f"/maps/log host {lives}",
                    f"/etc/config host {lives}",
                    f"/var/log {lives}",
                    "/tmp/log life",
                ],
            )
        self.assertEqual(
            [(self.folder / name).read_text() for name in ("maps/log", "config")], 2 * ["host\n"]
        )

    def test_one_image_gives_one_run_from_any_folder_and_as_any_user(self):
        script = """sleep 1
            su pilot -c 'id; ls -lanR --full-time /home /etc; find /bin' | nc -w 1 agent-1 70
        """
        file = self.scenario(self.robot("nc -l -p 70"), self.robot(script), radio={"loss": 0.1})
        self.assertRepeats(file)
        expected = result("run", file)["digest"]
        other = self.folder / "other"
        other.mkdir()
        call("cp", file, self.folder / "image.tar", other)
        words = *self.as_ordinary_user(), "run", other / file.name, "--json"
        ran = call(*words, env={**os.environ, "COVEY_CACHE": str(other / "cache")})
        self.assertEqual(json.loads(ran.stdout)["digest"], expected)

    def test_hunts_sweeps_replays_and_inspect_use_the_image(self):
        pinger = self.robot("ping -c 1 -W 1 base", name="scout", volumes=["./s.json:/given:ro"])
        file = self.scenario(pinger, self.robot("true", name="base"), duration="3s")
        self.assertEqual(result("sweep", file, "--runs", 3)["runs"], 3)
        saved = self.folder / "elsewhere/failure.yaml"
        saved.parent.mkdir()
        digest = result("hunt", file, "--out", saved, status=1)["failure"]["digest"]
        self.assertIn(result("check", file)["image_digests"]["scout"], saved.read_text())
        self.assertEqual(result("run", saved, "--trace", self.trace, status=1)["digest"], digest)
        shown = covey(
            "inspect",
            saved,
            "--agent",
            "scout",
            "--",
            "sh",
            "-c",
            "hostname; ls /home",
            stdin=subprocess.DEVNULL,
        )
        self.assertEqual(shown.stdout, "scout\npilot\n")
        self.image(entry("changed"))
        self.assertIn("and now has", covey("run", saved, status=1).stderr)
        self.assertTrue(result("replay", self.trace, "--allow-exec", status=None)["matches"])

    def test_image_gets_a_note_where_it_is_not_used(self):
        file = self.scenario({"count": 1, "command": ["true"], "image": "robot:1"}, duration="1s")
        for words in ["run"], ["sweep", "--runs", 1], ["hunt", "--runs", 1]:
            self.assertIn("write `rootfs`", covey(*words, file).stderr)


if __name__ == "__main__":
    unittest.main()
