"""Compose files as scenarios. Their images come from the engine."""

import json
import os
import re
import shutil

from docker_harness import ComposeCase, DockerCase, docker, main
from harness import COVEY, ROOT, call, covey, result, steps
from image_harness import ImageCase, base_layer, saved_image
from mcap.reader import make_reader
from robot_harness import REAL_TIME, VIRTUAL_TIME
from tutorials import follow_tutorial

IMAGE = "covey-busybox:latest"


def service(script, **keys):
    return {"image": IMAGE, "command": ["sh", "-ec", script.replace("$", "$$")], **keys}


def check(script, **keys):
    return {"test": script, "interval": "1s", **keys}


def after(other, condition):
    return {other: {"condition": f"service_{condition}"}}


class ServiceCase(ImageCase):
    def setUp(self):
        super().setUp()
        (self.folder / "busybox.tar").write_bytes(saved_image(base_layer(), tag=IMAGE))
        docker("load", "--input", self.folder / "busybox.tar")

    def file(self, services, **top):
        return self.write("compose.yaml", json.dumps({"services": services, **top}))

    def fleet(self, services, top=None, status=0, words=(), **keys):
        self.file(services, **top or {})
        keys = {
            "compose": "compose.yaml",
            "duration": "20s",
            "expect": {"programs_succeed": True},
            **keys,
        }
        return self.run_file(self.write("s.json", json.dumps(keys)), *words, status=status)


class Keys(ServiceCase):
    def test_a_services_settings_apply(self):
        self.write("a.env", "FROM_FILE=it costs 5\nBOTH=file\n")
        self.write("key", "hush\n")
        self.write("compose.override.yaml", "services: {app: {environment: {MORE: override}}}")
        app = {
            "image": IMAGE,
            "entrypoint": "sh -ec",
            "command": [
                'echo "$$FROM_FILE" $$BOTH $$MORE $$(id -u) $$PWD $$(hostname) '
                "$$(cat /run/secrets/key /etc/conf); grep far /etc/hosts; "
                "touch /scratch/a; touch /tmp/a 2>&- && exit 1; "
                "cat /proc/sys/net/ipv4/tcp_retries2 /proc/sys/net/core/somaxconn"
            ],
            "env_file": "a.env",
            "environment": ["BOTH=${WORD}"],
            "user": "pilot",
            "working_dir": "/home",
            "hostname": "cockpit",
            "secrets": ["key"],
            "configs": [{"source": "conf", "target": "/etc/conf"}],
            "extra_hosts": ["far:192.0.2.9"],
            "read_only": True,
            "tmpfs": "/scratch",
            "sysctls": {"net.ipv4.tcp_retries2": 3, "net.core.somaxconn": 77},
        }
        os.environ["WORD"] = "host"
        for clock in REAL_TIME, VIRTUAL_TIME:
            top = {"secrets": {"key": {"file": "./key"}}, "configs": {"conf": {"file": "./key"}}}
            self.fleet({"app": app}, top, clock=clock, goal={"kind": "exit"})
            self.assertEqual(
                self.log_of("app"),
                "it costs 5 host override 1000 /home cockpit hush hush\n192.0.2.9 far\n3\n77\n",
            )

    def test_names_and_networks_decide_who_is_reached(self):
        script = """
            for name in db store web-2 192.0.2.5 198.18.0.2; do
                ping -qc 1 -W 1 $name >/dev/null 2>&1 && echo $name
            done; true
        """
        services = {
            "db": service(
                "true", networks={"back": {"aliases": ["store"], "ipv4_address": "192.0.2.5"}}
            ),
            "hidden": service(script, networks=["front"]),
            "web": service(script, networks=["back"], deploy={"replicas": 2}),
        }
        self.fleet(
            services,
            {"networks": {"back": {"ipam": {"config": [{"subnet": "192.0.2.0/24"}]}}, "front": {}}},
        )
        self.assertEqual(self.log_of("web-1").split(), ["db", "store", "web-2", "192.0.2.5"])
        self.assertEqual(self.log_of("hidden").split(), ["198.18.0.2"])

    def test_composes_own_variables_in_dot_env_apply(self):
        self.write(".env", "COMPOSE_PROFILES='field'\r\nCOMPOSE_PROJECT_NAME=fleet\r\n")
        file = self.file(
            {"a": {"build": ".", "profiles": ["field"]}, "b": service("true", profiles=["lab"])}
        )
        self.assertEqual(covey("check", file).stdout.splitlines()[1:], ["  a: fleet-a (missing)"])

    def test_what_cannot_be_honoured_is_refused_by_name(self):
        shared = service("true", volumes=["data:/data"])
        for key, services in {
            "devices": {"a": service("true", devices=["/dev/ttyUSB0:/dev/ttyUSB0"])},
            "privileged": {"a": service("true", privileged=True)},
            "cap_add": {"a": service("true", cap_add=["NET_ADMIN", "SYS_ADMIN"])},
            "volumes": {"a": shared, "b": shared},
        }.items():
            file = self.file(services, volumes={"data": {}})
            self.assertIn(f"services.a.{key} ", covey("check", file, status=2).stderr)
            self.assertRegex(
                covey("check", file, "--set", f"compose_ignore=[{key}]").stderr,
                f"no effect here: {key}",
            )
        file = self.file(
            {"a": service("true", ports=["80"], logging={"driver": "none"}), "b": {"build": "."}}
        )
        self.assertIn("no effect here: logging, ports\n", covey("check", file).stderr)
        self.assertRegex(
            covey("run", file, status=2).stderr, "build it with `docker.compose -f .* build`"
        )

    def test_what_is_stored_names_the_file_and_the_images_and_holds_no_secret(self):
        self.write("a.env", "TOKEN=of-the-file\n")
        self.write("key", "of-the-secret\n")
        os.environ["WORD"] = "of-the-host"
        command = "sh -c ': ${WORD}; cat /run/secrets/key >/dev/null; ping -qc 1 -W 1 b'"
        a = {"image": IMAGE, "command": command, "env_file": "a.env", "secrets": ["key"]}
        file = self.file({"a": a, "b": service("true")}, secrets={"key": {"file": "./key"}})
        found = result("hunt", file, "--set", "duration=3s", cwd=self.folder, status=1)
        saved = self.folder / found["scenario"]
        covey("run", saved, "--trace", self.trace, "--strace", self.folder / "calls", status=1)
        self.assertTrue(result("replay", self.trace, "--allow-exec", status=None)["matches"])
        os.remove(file)
        covey("report", self.trace, "-o", self.folder / "again.html")
        [digest] = docker("image", "inspect", "--format", "{{.Id}}", IMAGE)
        for stored in saved, self.folder / found["report"], self.folder / "again.html":
            self.assertIn("compose.yaml", stored.read_text())
            self.assertIn(digest, stored.read_text())
            self.assertNotRegex(stored.read_text(), "of-the-(file|secret|host)")
        with self.trace.open("rb") as trace:
            for _, _, message in make_reader(trace).iter_messages():
                self.assertNotRegex(message.data, b"of-the-(file|secret|host)")


class Lives(ServiceCase):
    def times_of(self, name):
        return [
            line["time"]
            for step in steps(self.trace)
            for line in step.get("output", [])
            if line["name"] == name
        ]

    def test_depends_on_waits_for_its_condition(self):
        services = {
            "db": service(
                "sleep 2.5; touch /tmp/up; sleep 99", healthcheck=check("test -e /tmp/up")
            ),
            "migrate": service("echo; sleep 1", depends_on=after("db", "healthy")),
            "web": service("echo", depends_on=after("migrate", "completed_successfully")),
        }
        self.fleet(services, words=["--trace", self.trace, "--verify"])
        self.assertAlmostEqual(*self.times_of("migrate"), 3.3, delta=0.11)
        self.assertAlmostEqual(*self.times_of("web"), 4.4, delta=0.11)
        self.assertRepeats(self.folder / "s.json")

    def test_restart_backs_off_keeps_the_files_and_ends_what_was_left(self):
        script = "pidof sleep || echo; sleep 99 & echo >>/tries; test $(wc -l </tries) = 5"
        for clock in REAL_TIME, VIRTUAL_TIME:
            run = self.fleet(
                {"a": service(script, restart="on-failure")},
                clock=clock,
                goal={"kind": "exit"},
                words=["--trace", self.trace],
            )
            self.assertEqual(self.log_of("a"), 5 * "\n")
            self.assertIn("`restart` starts it again", run["warnings"][0])
        self.assertEqual([round(time, 1) for time in self.times_of("a")], [0, 0.2, 0.5, 1.0, 1.9])

    def test_a_restart_empties_a_tmpfs_and_process_1_is_the_services(self):
        script = """
            for file in /n /t/n /dev/shm/n; do echo >>$file; done
            (exec >/dev/null; cat /n /t/n /dev/shm/n | wc -l >/proc/1/fd/1)
            trap 'exit 1' TERM; kill 1; echo missed
        """
        self.fleet({"a": service(script, tmpfs=["/t"], restart="on-failure:2")}, expect={})
        self.assertEqual(self.log_of("a").split(), ["3", "4", "5"])

    def test_programs_succeed_is_broken_by_what_does_not_recover(self):
        sick = service("sleep 99", healthcheck=check("sleep 9", timeout="1s", retries=2))
        for services, reason in [
            ({"a": service("false", restart="on-failure:2")}, "a exited with status 1"),
            ({"a": service("kill -SEGV $$", restart="always")}, "a was killed"),
            ({"a": service("false", restart="always")}, "a was waiting to start again"),
            ({"a": sick}, "a was unhealthy"),
            (
                {"a": service("true", depends_on=after("b", "healthy")), "b": sick},
                "a has not started, since b has not been healthy",
            ),
        ]:
            self.assertIn(reason, self.fleet(services, status=1)["reason"])
            self.assertIn(reason, " ".join(self.fleet(services, expect={})["warnings"]))

    def test_services_of_one_robot_share_its_network_and_memory_and_have_their_own_files(self):
        services = {
            "a": service(
                "touch /tmp/a; echo shared >/dev/shm/a; ln -s /tmp /link; "
                "mkfifo /link/p; echo hi >/link/p & nc -l -p 70 </link/p; sleep 99"
            ),
            "b": service(
                "sleep 1; ls /tmp; cat /dev/shm/a; ln -s /tmp /via; mkfifo /via/q; "
                "nc localhost 70 >/via/q & cat /via/q; sleep 99",
                network_mode="service:a",
            ),
        }
        probe = {"at": "5s", "service": "b", "command": ["test", "-e", "/via"]}
        self.assertEqual(self.fleet(services, probes=[probe], words=["--verify"])["agents"], 1)
        self.assertEqual(self.log_of("a"), "b | shared\nb | hi\n")
        self.assertEqual(
            covey("inspect", self.folder / "s.json", "--service", "b", "--", "ls", "/tmp").stdout,
            "q\n",
        )


class Examples(ServiceCase, ComposeCase):
    def test_the_warehouse_ends_alike_under_compose_and_its_tutorial_does_what_it_says(self):
        shutil.copytree(ROOT / "examples/warehouse", self.folder, dirs_exist_ok=True)
        outcome = "all 6 orders were carried out once"
        self.assertIn(
            outcome, self.compose("up", "--no-build", "--timeout", 0, "--exit-code-from", "manager")
        )
        words = self.folder / "compose.yaml", "--set", "duration=60s"
        self.assertEqual(self.run_file(*words)["warnings"], [])
        self.assertEqual(self.log_of("manager").splitlines()[-1], outcome)
        scenario = (self.folder / "orders.yaml").read_text()
        follow_tutorial(
            self,
            "tutorial-programs.md",
            os.environ | {"PATH": f"{COVEY.parent}:{os.environ['PATH']}"},
        )
        self.assertEqual((self.folder / "orders.yaml").read_text(), scenario)
        self.assertIn(
            "MQTT PUBLISH north-hall-7/orders/", (self.folder / "orders-failure.html").read_text()
        )

    def test_the_warehouses_dead_zone_alone_brings_its_bug_out(self):
        site = ROOT / "examples/warehouse/site.yaml"
        self.run_file(site, status=1)
        self.assertIn("carried out twice", self.log_of("manager"))
        os.environ["ON_SILENCE"] = "ask-again"
        self.run_file(site, "--set", "faults=[{kind: new_address, agents: vehicle-1, from: 1s}]")
        self.assertIn("all 6 orders were carried out once", self.log_of("manager"))

    def test_each_template_runs_in_its_images(self):
        """The base stands in for the makers' images, which cannot be pulled everywhere."""
        packages = COVEY.parent / "middleware-venv"
        if not (packages / "lib/python3.11").exists():
            self.skipTest("the middleware is for another Python than the base's")
        recipe = self.write(
            "Dockerfile",
            """FROM covey-warehouse
RUN apt-get update -qq && apt-get install -y -qq python3-venv libatomic1 libpython3.11 >/dev/null
RUN python3 -m venv /opt/venv
COPY lib /opt/venv/lib
COPY share /opt/venv/share
ENV PATH=/opt/venv/bin:$PATH
""",
        )
        build = "build", "--network", "host", "--quiet", "--tag"
        docker(*build, "covey-middleware", "--file", recipe, packages, timeout=900)
        for name, robot, line in (
            ("ros2", "base", "57600 bytes from rover-2"),
            ("mqtt", "dispatcher", "order vehicle-2.3 is done"),
            ("zenoh", "robot-1", "got 3 maps"),
            ("mavlink", "ground", "system 2 takes off"),
        ):
            folder = self.folder / name
            covey("init", folder, "--template", name)
            docker(*build, f"{name}-fleet", "--build-arg", "BASE=covey-middleware", folder)
            self.run_file(folder / "in-images.yaml")
            self.assertIn(line, self.log_of(robot))

    def test_the_rovers_services_talk_through_lo_and_shared_memory(self):
        os.environ["PYTHON_IMAGE"] = "covey-warehouse"
        self.assertRepeats(ROOT / "examples/rovers/rovers.yaml")
        self.assertIn("detector | sightings from 3 rovers", self.log_of("rover-2"))


class Backends(ServiceCase, DockerCase):
    def test_the_engine_an_archive_and_containers_give_one_digest(self):
        self.write("given", "bound\n")
        docker("save", "--output", self.folder / "saved.tar", IMAGE)

        def observe(rootfs, *words):
            talker = self.robot(
                "sleep 1; (cat /given; ls -l /etc) | nc -w 1 base 70",
                rootfs,
                volumes=["./given:/given"],
            )
            run = self.run_robots(
                self.robot("nc -l -p 70", rootfs, name="base"), talker, words=words
            )
            self.assertRegex(self.log_of("base"), re.compile("^bound\n.*passwd", re.S))
            return run["digest"]

        digests = {observe(IMAGE), observe(IMAGE, "--backend", "containers")}
        os.environ.update(
            COVEY_CACHE=str(self.folder / "other"), DOCKER_HOST=f"unix://{self.folder}/none"
        )
        call("docker", "version", status=1)
        digests.add(observe("./saved.tar", "--backend", "processes"))
        del os.environ["DOCKER_HOST"]
        self.assertEqual(len(digests), 1)


if __name__ == "__main__":
    main()
