"""Small images, made of Debian's static BusyBox."""

import gzip
import hashlib
import io
import json
import subprocess
import tarfile

from harness import COVEY, call
from robot_harness import VIRTUAL_TIME, RobotCase

BUSYBOX = COVEY.parent / "programs/bin/busybox"
LINK, HARD_LINK, FOLDER = tarfile.SYMTYPE, tarfile.LNKTYPE, tarfile.DIRTYPE


def entry(name, data=b"", kind=tarfile.REGTYPE, **facts):
    """For a link, `data` is its target."""
    info = tarfile.TarInfo(name)
    info.type, info.mode, info.mtime = kind, 0o755, 1_600_000_000
    data = data.encode() if isinstance(data, str) else data
    if kind in (LINK, HARD_LINK):
        info.linkname, data = data.decode(), b""
    info.size = len(data)
    for key, value in facts.items():
        setattr(info, key, value)
    return info, data


def tar(*entries):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w") as archive:
        for info, data in entries:
            archive.addfile(info, io.BytesIO(data))
    return buffer.getvalue()


def base_layer():
    names = set(call(BUSYBOX, "--list").stdout.split()) - {"busybox"}
    return tar(
        entry("bin/busybox", BUSYBOX.read_bytes()),
        *(entry(f"bin/{name}", "busybox", LINK) for name in sorted(names)),
        entry("tmp", kind=FOLDER, mode=0o1777),
        entry("etc/passwd", "root:x:0:0::/root:/bin/sh\npilot:x:1000:1000::/home/pilot:/bin/sh\n"),
        entry("etc/group", "root:x:0:\npilot:x:1000:\ndialout:x:20:pilot\n"),
        entry("home/pilot", kind=FOLDER, uid=1000, gid=1000),
    )


def sha(data):
    return "sha256:" + hashlib.sha256(data).hexdigest()


def zstd(data):
    return subprocess.run(["zstd", "-c"], input=data, capture_output=True, check=True).stdout


def configuration(layers, architecture="amd64", **config):
    rootfs = {"type": "layers", "diff_ids": list(map(sha, layers))}
    facts = {"architecture": architecture, "os": "linux", "config": config, "rootfs": rootfs}
    return json.dumps(facts).encode()


def saved_image(*layers, tag=None, **config):
    """As `docker save` writes it."""
    names = [f"{n}/layer.tar" for n in range(len(layers))]
    manifest = [{"Config": "config.json", "Layers": names, "RepoTags": [tag] if tag else None}]
    return tar(
        *map(entry, names, layers),
        entry("config.json", configuration(layers, **config)),
        entry("manifest.json", json.dumps(manifest)),
    )


def write_oci_folder(folder, *layers, **config):
    """Its layers take turns with gzip and zstd, and its index has another processor's image too."""
    (folder / "blobs/sha256").mkdir(parents=True)

    def blob(data):
        data = data if isinstance(data, bytes) else json.dumps(data).encode()
        (folder / "blobs" / sha(data).replace(":", "/")).write_bytes(data)
        return {"digest": sha(data), "size": len(data)}

    packed = [blob([gzip.compress, zstd][n % 2](layer)) for n, layer in enumerate(layers)]
    images = [
        {
            **blob({"config": blob(configuration(layers, processor, **config)), "layers": packed}),
            "platform": {"os": "linux", "architecture": processor},
        }
        for processor in ("arm64", "amd64")
    ]
    (folder / "index.json").write_text(json.dumps({"manifests": [blob({"manifests": images})]}))
    (folder / "oci-layout").write_text('{"imageLayoutVersion": "1.0.0"}')


class ImageCase(RobotCase):
    clock = VIRTUAL_TIME

    def image(self, *entries, **config):
        (self.folder / "image.tar").write_bytes(saved_image(base_layer(), tar(*entries), **config))
        return "./image.tar"

    def robot(self, script, rootfs=None, **keys):
        command = ["sh", "-ec", script.replace("$", "$$")]
        return {"count": 1, "rootfs": rootfs or self.image(), "command": command, **keys}

    def log_of(self, name):
        return (self.folder / f"logs/{name}.log").read_text()
