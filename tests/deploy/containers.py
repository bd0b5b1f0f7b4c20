"""Validates the Kubernetes, compose and container files, and runs their commands as processes.

Usage: isolated PYTHON containers.py SPANSWEEP

Each container becomes a process with the image's user and entry point, the exact arguments, and its
volumes mounted at their paths in a mount namespace of its own. Service names lead to loopback.
"""

import base64
import json
import os
import re
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml  # type: ignore[import-untyped]

DEPLOY = Path(__file__).resolve().parents[2] / "deploy"
TOOLS = Path(sys.executable).parent
SPANSWEEP = Path(sys.argv[1]).resolve()
KUBERNETES = "1.33"
CELLS = 216

Spec = dict[str, Any]


def instruction(name: str) -> str:
    """The argument of the container file's last instruction of this name."""
    text = (DEPLOY / "Containerfile").read_text()
    return str(re.findall(rf"^{name} (.*)$", text, re.MULTILINE)[-1])


USER, GROUP = map(int, instruction("USER").split(":"))
ENTRYPOINT: list[str] = json.loads(instruction("ENTRYPOINT"))


@dataclass
class Container:
    """Arguments for the entry point, and mounts as (source, target, read-only)."""

    args: list[str]
    mounts: list[tuple[Path, str, bool]]
    hosts: Path

    def start(self, command: list[str] | None = None) -> subprocess.Popen[bytes]:
        steps = [
            ["mount", "-t", "tmpfs", "-o", "mode=755", "image", "/srv"],
            ["install", "-D", "/dev/null", "/srv/bin/spansweep"],
            ["mount", "--bind", str(SPANSWEEP), "/srv/bin/spansweep"],
            ["mount", "--bind", str(self.hosts), "/etc/hosts"],
            ["cd", instruction("WORKDIR")],
        ]
        for source, target, read_only in self.mounts:
            assert target.startswith("/srv/"), target
            mode = "bind,ro" if read_only else "bind"
            steps += [["mkdir", target], ["mount", "-o", mode, str(source), target]]
        user = ["setpriv", f"--reuid={USER}", f"--regid={GROUP}", "--clear-groups"]
        clean = ["env", "-i", "PATH=/srv/bin:/usr/bin:/bin"]
        steps.append(["exec", *user, *clean, *(command or ENTRYPOINT + self.args)])
        script = " && ".join(map(shlex.join, steps))
        return subprocess.Popen(["unshare", "--mount", "sh", "-c", script])

    def passes(self, command: list[str]) -> bool:
        return self.start(command).wait() == 0


def wait_until(what: str, holds: Callable[[], object]) -> None:
    deadline = time.monotonic() + 120
    while not holds():
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.1)


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def status(campaign: Path) -> Spec:
    printed = subprocess.check_output([SPANSWEEP, "status", campaign, "--json"])
    return dict(json.loads(printed))


def empty_volume(folder: Path) -> Path:
    folder.mkdir()
    os.chown(folder, USER, GROUP)
    return folder


def hosts_file(scratch: Path, name: str) -> Path:
    path = scratch / f"hosts-{name}"
    path.write_text(f"127.0.0.1 localhost {name}\n")
    return path


def check_finished(campaign: Path, processes: list[subprocess.Popen[bytes]]) -> None:
    assert [process.wait(300) for process in processes] == [0] * len(processes)
    assert status(campaign)["counts"]["optimal"] == CELLS
    assert (campaign / "results.parquet").exists()


def render_kubernetes(scratch: Path) -> dict[tuple[str, str], Spec]:
    """Makes the secrets as the kustomization says to, and validates what it then renders."""
    folder = scratch / "deploy" / "kubernetes"
    ignore = shutil.ignore_patterns("secrets")
    shutil.copytree(DEPLOY / "kubernetes", folder, ignore=ignore)
    text = (folder / "kustomization.yaml").read_text()
    setup = re.findall(r"^# +spansweep (.*)$", text, re.MULTILINE)[0]
    subprocess.run([SPANSWEEP, *shlex.split(setup)], cwd=scratch, check=True)
    rendered = scratch / "rendered.yaml"
    rendered.write_bytes(subprocess.check_output(["kubectl", "kustomize", folder]))
    validate = [str(TOOLS / "kubernetes-validate"), "--strict", "-k", KUBERNETES]
    subprocess.run([*validate, str(rendered), str(folder / "reader.yaml")], check=True)
    objects = yaml.safe_load_all(rendered.read_text())
    return {(item["kind"], item["metadata"]["name"]): item for item in objects}


def mounted(scratch: Path, objects: dict[tuple[str, str], Spec], volume: Spec) -> Path:
    """A folder that holds what Kubernetes would put in a volume."""
    if claim := volume.get("persistentVolumeClaim"):
        assert ("PersistentVolumeClaim", claim["claimName"]) in objects
        return empty_volume(scratch / claim["claimName"])
    if secret := volume.get("secret"):
        name, mode = secret["secretName"], secret["defaultMode"]
        data = objects["Secret", name]["data"]
        files = {key: base64.b64decode(value).decode() for key, value in data.items()}
    else:
        name, mode = volume["configMap"]["name"], 0o644
        files = objects["ConfigMap", name]["data"]
    (scratch / name).mkdir()
    for key, text in files.items():
        path = scratch / name / key
        path.write_text(text)
        os.chown(path, 0, GROUP)
        path.chmod(mode)
    return scratch / name


def check_kubernetes(scratch: Path) -> None:
    objects = render_kubernetes(scratch)
    service = objects["Service", "spansweep-coordinator"]
    hosts = hosts_file(scratch, service["metadata"]["name"])

    def container(job: Spec) -> tuple[Spec, Container]:
        pod = job["template"]["spec"]
        (spec,) = pod["containers"]
        assert pod["securityContext"]["runAsUser"] == USER
        assert pod["securityContext"]["fsGroup"] == GROUP
        volumes = {v["name"]: mounted(scratch, objects, v) for v in pod["volumes"]}
        mounts = [
            (volumes[mount["name"]], mount["mountPath"], mount.get("readOnly", False))
            for mount in spec["volumeMounts"]
        ]
        return spec, Container(spec["args"], mounts, hosts)

    head = objects["Job", "spansweep-coordinator"]["spec"]
    crew = objects["Job", "spansweep-workers"]["spec"]
    (spec, coordinator), (_, worker) = container(head), container(crew)
    ports = {port["name"]: port["containerPort"] for port in spec["ports"]}
    (exposed,) = service["spec"]["ports"]
    assert ports[exposed["targetPort"]] == exposed["port"]
    assert service["spec"]["selector"] == head["template"]["metadata"]["labels"]

    def start_coordinator() -> subprocess.Popen[bytes]:
        process = coordinator.start()
        for probe in ("startupProbe", "readinessProbe"):
            port = ports[spec[probe]["tcpSocket"]["port"]]
            wait_until(probe, lambda: is_listening(port))  # noqa: B023
        return process

    # The coordinator's pod is replaced, and the workers come up before the new one.
    campaign, first = scratch / "spansweep-campaign", start_coordinator()
    liveness = spec["livenessProbe"]["exec"]["command"]
    wait_until("livenessProbe", lambda: coordinator.passes(liveness))
    first.send_signal(signal.SIGTERM)
    assert first.wait(120) == 1
    os.utime(campaign / "progress.json", (0, 0))
    assert not coordinator.passes(liveness)
    workers = [worker.start() for _ in range(crew["parallelism"])]
    check_finished(campaign, [start_coordinator(), *workers])


def check_compose(scratch: Path) -> None:
    file = DEPLOY / "compose.yaml"
    schema = ["--builtin-schema", "vendor.compose-spec"]
    subprocess.run([TOOLS / "check-jsonschema", *schema, file], check=True)
    compose = yaml.safe_load(re.sub(r"\$\{\w+:-([^}]*)\}", r"\1", file.read_text()))
    volumes = {name: empty_volume(scratch / name) for name in compose["volumes"]}
    hosts = hosts_file(scratch, "coordinator")

    def container(service: Spec) -> Container:
        mounts = [
            (volumes.get(source, DEPLOY / source), target, mode == ["ro"])
            for source, target, *mode in (v.split(":") for v in service["volumes"])
        ]
        return Container(service["command"], mounts, hosts)

    head, crew = compose["services"]["coordinator"], compose["services"]["worker"]
    assert (DEPLOY / head["build"]["context"] / head["build"]["dockerfile"]).is_file()
    coordinator = container(head).start()
    health = head["healthcheck"]["test"][1:]
    wait_until("the health check", lambda: container(head).passes(health))
    workers = [container(crew).start() for _ in range(crew["deploy"]["replicas"])]
    check_finished(volumes["campaign"], [coordinator, *workers])


def main() -> None:
    assert USER != 0, "the image runs as root"
    os.umask(0o022)
    for check in (check_kubernetes, check_compose):
        with tempfile.TemporaryDirectory() as scratch:
            check(Path(scratch))
        print(f"{check.__name__}: passed", flush=True)


if __name__ == "__main__":
    main()
