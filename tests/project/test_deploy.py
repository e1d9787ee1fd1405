"""What can be checked of the recipes without Docker, Kubernetes or SLURM. ``test_cluster`` runs the plain one."""

import runpy
import subprocess
from pathlib import Path

import psutil
import yaml

DEPLOY = Path(__file__).parents[2] / "deploy"


def test_the_plain_script_stays_on_loopback_without_tls():
    for role in ("scheduler", "workers"):
        refused = subprocess.run([DEPLOY / "hosts.sh", role, "127.0.0.2"], capture_output=True, text=True, timeout=20)
        assert refused.returncode == 2 and "needs TLS" in refused.stderr


def test_compose_publishes_no_port_and_uses_tls():
    compose = yaml.safe_load((DEPLOY / "compose.yaml").read_text())
    assert compose["networks"]["cluster"]["internal"]
    for service in compose["services"].values():
        assert "ports" not in service and service["networks"] == ["cluster"] and service["environment"]["WBC_TLS"]


def test_the_image_copies_files_that_exist():
    copies = [
        line.split()[1:-1] for line in (DEPLOY / "Dockerfile").read_text().splitlines() if line.startswith("COPY")
    ]
    assert copies and all((DEPLOY.parent / name).exists() for names in copies for name in names)


def test_kubernetes_keeps_the_scheduler_inside_and_uses_tls():
    cluster, policy = yaml.safe_load_all((DEPLOY / "kubernetes.yaml").read_text())
    assert cluster["spec"]["scheduler"]["service"]["type"] == "ClusterIP" and policy["spec"]["policyTypes"] == [
        "Ingress"
    ]
    for role in cluster["spec"].values():
        assert role["spec"]["containers"][0]["env"] == [{"name": "WBC_TLS", "value": "/tls"}]


def test_the_slurm_job_script_connects_by_tls(tmp_path):
    loopback = next(
        name for name, found in psutil.net_if_addrs().items() if any(a.address == "127.0.0.1" for a in found)
    )
    with runpy.run_path(str(DEPLOY / "slurm.py"))["slurm_cluster"](loopback, tmp_path) as cluster:
        script = cluster.job_script()
    assert "#SBATCH" in script and "tls://127.0.0.1:" in script and "--tls-ca-file" in script
