"""Runs the manual's Kubernetes commands on a real cluster, through faults.

Usage: one-node-kubernetes run DIR PYTHON kubernetes.py SPANSWEEP

The cluster must hold the image that the kustomization names. Nothing here depends on the machine's
speed: the campaign that meets the faults has a cell that lasts until its time limit is lowered.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")

ROOT = Path(__file__).resolve().parents[2]
MANIFESTS = Path("deploy/kubernetes")

# Far less than any wait of a worker or a coordinator that has missed the other's word.
PATIENCE = 240

SWEEP = """
networks = ["padded.json", {{ generate = {{ nodes = 5, degree = 2.8, seeds = {seeds} }} }}]
methods = ["mjcp"]
cost_schemes = ["4x2x"]
[solver]
time_limit = {time_limit}
"""


def shell(script: str) -> str:
    command = ["bash", "-euc", script]
    return subprocess.check_output(command, text=True, timeout=PATIENCE)


def manual(heading: str) -> str:
    """Runs the commands that the manual has under a comment."""
    page = (ROOT / "docs/clusters.md").read_text()
    (commands,) = re.findall(rf"^# {heading}.*\n((?:[^`\n].*\n)+)", page, re.MULTILINE)
    return shell(commands)


def edit(file: str, old: str, new: str) -> None:
    text = (MANIFESTS / file).read_text()
    assert old in text, f"{file} lacks {old}"
    (MANIFESTS / file).write_text(text.replace(old, new))


def write_sweep(text: str) -> None:
    (MANIFESTS / "sweep/sweep.toml").write_text(text)


def wait_until(what: str, ask: Callable[[], T]) -> T:
    deadline = time.monotonic() + PATIENCE
    while not (answer := ask()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(1)
    return answer


def pods(job: str = "") -> dict[str, str]:
    """The phase of each pod, of one job or of all."""
    selector = f"-l job-name=spansweep-{job}" if job else ""
    items = json.loads(shell(f"kubectl get pods {selector} -o json"))["items"]
    return {pod["metadata"]["name"]: pod["status"]["phase"] for pod in items}


def on_the_long_cell(workers: int, other_than: str = "") -> str:
    """Waits until only the long cell is left and so many workers are there, and gives its host."""
    status = "kubectl exec job/spansweep-coordinator -- spansweep status /srv/campaign --json"

    def host() -> str:
        state = json.loads(shell(f"{status} 2>/dev/null || echo '{{}}'"))
        if state.get("done") != 6 or len(state["workers"]) < workers:
            return ""
        busy = {w["name"].split(":")[0] for w in state["workers"] if w["solving"]}
        return min(busy - {other_than}, default="")

    return wait_until("a worker on the long cell", host)


def delete_worker(host: str) -> None:
    """A worker's host name ends in its index."""
    index = f"batch.kubernetes.io/job-completion-index={host.rsplit('-')[-1]}"
    assert "deleted" in shell(f"kubectl delete pod -l {index}")


def coordinators_container() -> str:
    path = "{.items[0].status.containerStatuses[0].containerID}"
    query = f"kubectl get pod -l job-name=spansweep-coordinator -o jsonpath='{path}'"
    return shell(query).removeprefix("containerd://")


def ends(status: int, lost: frozenset[str] = frozenset()) -> str:
    """Waits as the manual does, and then for every pod that is not lost to end. Returns the log."""
    printed = manual("Wait")
    assert printed.startswith("SuccessCriteriaMet"), printed
    assert f"spansweep ended with status {status}" in printed, printed
    began = time.monotonic()
    wait_until(
        "all pods to end",
        lambda: all(
            phase in ("Succeeded", "Failed") or pod in lost
            for pod, phase in pods().items()
        ),
    )
    print(
        f"  no pod is left {time.monotonic() - began:.0f} s after the coordinator's end"
    )
    query = (
        "kubectl get job spansweep-workers -o jsonpath='{.status.conditions[*].type}'"
    )
    wait_until("the workers' job to end", lambda: "SuccessCriteriaMet" in shell(query))
    return printed


def copied() -> dict[str, Any]:
    manual("Copy")
    shell("spansweep verify results && test -s results/results.parquet")
    return dict(json.loads(shell("spansweep status results --json")))


def prepare() -> None:
    shutil.copytree(
        ROOT / MANIFESTS, MANIFESTS, ignore=shutil.ignore_patterns("secrets")
    )
    # Past what a client-side apply can hold.
    network = shell("spansweep generate --nodes 20 --degree 4")
    (MANIFESTS / "sweep/padded.json").write_text(network + " " * 900_000)
    listed = "      - sweep/sweep.toml\n"
    edit("kustomization.yaml", listed, listed + "      - sweep/padded.json\n")
    # Two workers fit on the node, whatever its size, and the others wait.
    cores = len(os.sched_getaffinity(0))
    edit("coordinator.yaml", "cpu: 500m", "cpu: 50m")
    edit("workers.yaml", 'cpu: "2"', f"cpu: {cores * 400}m")
    edit("workers.yaml", "memory: 4Gi", "memory: 500Mi")
    edit("workers.yaml", "--slots=2", "--slots=1")

    shell("kubectl create rolebinding editor --clusterrole=edit --user=editor")
    os.environ["KUBECONFIG"] = shutil.copy(os.environ["KUBECONFIG"], os.getcwd())
    shell("kubectl config set users.admin.act-as editor")
    wait_until(
        "the role", lambda: "yes" in shell("kubectl auth can-i create jobs || true")
    )


def a_refused_sweep_ends_every_pod() -> None:
    write_sweep("netwroks = 'padded.json'")
    manual("Start")
    assert "netwroks" in ends(2)
    assert len(pods("coordinator")) == 1


def a_new_coordinator_takes_over_from_one_that_is_suspended() -> None:
    write_sweep(SWEEP.format(seeds=6, time_limit=3600))
    manual("Extend")
    on_the_long_cell(workers=2)
    (old,) = pods("coordinator")
    # This reaches every process of the container but its first, which is a shell.
    shell(f"kubectl exec {old} -- sh -c 'kill -STOP -1'")
    manual("Extend")
    log = "kubectl logs job/spansweep-coordinator 2>&1 || true"
    wait_until("the new coordinator", lambda: "listening" in shell(log))
    # On a very slow machine its grace period is over by now.
    shell(f"kubectl exec {old} -- sh -c 'kill -CONT -1' || true")
    wait_until(
        "the old pod's end", lambda: list(pods("coordinator").values()) == ["Running"]
    )


def a_campaign_outlives_a_worker_and_its_coordinator() -> None:
    first = on_the_long_cell(workers=2)
    assert "6 of 7 cells" in manual("Scale")
    wait_until("workers with no node", lambda: "Pending" in pods("workers").values())
    delete_worker(first)
    second = on_the_long_cell(workers=1, other_than=first)

    # The next coordinator reads this, and so the long cell ends soon after its worker.
    write_sweep(SWEEP.format(seeds=6, time_limit=2))
    patch = {"data": {"sweep.toml": (MANIFESTS / "sweep/sweep.toml").read_text()}}
    shell(
        f"kubectl patch configmap spansweep-sweep -p {shlex.quote(json.dumps(patch))}"
    )
    shell(f"ctr tasks kill --signal KILL {coordinators_container()}")
    delete_worker(second)
    ends(0)
    assert sorted(pods("coordinator").values()) == ["Failed", "Succeeded"]
    assert copied()["done"] == 7


def a_finished_campaign_that_is_applied_again_ends_every_pod() -> None:
    manual("Extend")
    assert "tell a worker: the campaign is finished" in ends(0)


def a_campaign_is_extended_and_copied_out_again() -> None:
    write_sweep(SWEEP.format(seeds=9, time_limit=2))
    manual("Extend")
    ends(0)
    status = copied()
    assert (status["done"], status["counts"]["failed"]) == (10, 0)


def the_pods_of_a_dead_node_are_replaced() -> None:
    def as_admin(command: str) -> None:
        shell(f"kubectl --as=admin --as-group=system:masters {command}")

    def create(kind: str, name: str, **fields: Any) -> None:
        item = {"apiVersion": "v1", "kind": kind, "metadata": {"name": name}, **fields}
        as_admin(f"create -f - <<<{shlex.quote(json.dumps(item))}")

    write_sweep(SWEEP.format(seeds=10, time_limit=2))
    as_admin("cordon one")
    manual("Extend")
    wait_until("the new pods", lambda: list(pods().values()) == ["Pending"] * 3)
    lost = frozenset(pods())
    # This node has no kubelet, so nothing will ever confirm the end of a pod on it.
    create("Node", "dead", spec={"unschedulable": True})
    for pod in lost:
        create("Binding", pod, target={"kind": "Node", "name": "dead"})
    as_admin("uncordon one")
    # Kubernetes evicts them in the same way when a node has been unreachable for five minutes.
    as_admin("taint node dead dead:NoExecute")
    ends(0, lost)
    assert lost <= set(pods())
    assert copied()["done"] == 11


def main() -> None:
    os.environ["PATH"] = f"{Path(sys.argv[1]).resolve().parent}:{os.environ['PATH']}"
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        os.environ["KUBECACHEDIR"] = scratch
        prepare()
        for check in (
            a_refused_sweep_ends_every_pod,
            a_new_coordinator_takes_over_from_one_that_is_suspended,
            a_campaign_outlives_a_worker_and_its_coordinator,
            a_finished_campaign_that_is_applied_again_ends_every_pod,
            a_campaign_is_extended_and_copied_out_again,
            the_pods_of_a_dead_node_are_replaced,
        ):
            began = time.monotonic()
            try:
                check()
            except Exception:
                print(shell("kubectl get jobs,pods; kubectl get events | tail -30"))
                print(
                    shell(
                        "kubectl logs -l app.kubernetes.io/name=spansweep --prefix || true"
                    )
                )
                raise
            print(
                f"{check.__name__}: passed in {time.monotonic() - began:.0f} s",
                flush=True,
            )


if __name__ == "__main__":
    main()
