"""The recipes' own commands, run on loopback with stand-ins for Docker, Kubernetes and SLURM."""

import json
import os
import shutil
import ssl
import subprocess
import sys
import sysconfig
import tempfile
from contextlib import ExitStack, closing, suppress
from http.client import HTTPConnection
from pathlib import Path

import psutil
import pytest
import yaml
from helpers import assert_same
from processes import free_ports, started, wait_for

import wbc_dask as wbc

DEPLOY = Path(__file__).parents[2] / "deploy"
HOSTS = DEPLOY / "hosts.sh"
COMPOSE = yaml.safe_load((DEPLOY / "compose.yaml").read_text())
CLUSTER, POLICY = yaml.safe_load_all((DEPLOY / "kubernetes.yaml").read_text())
PATH = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
OTHER_USER = 54321

OLD_OPENSSL = """#!/bin/sh
case "$*" in req*" -CA "* | *-addext* | *-pkeyopt*) exit 1 ;; esac
exec {openssl} "$@"
"""
SBATCH = """#!/bin/sh
cp "$1" job.sh
sh job.sh >job.log 2>&1 &
echo "Submitted batch job $!"
"""
SCANCEL = '#!/bin/sh\necho "$1" >cancelled\n'
POD_ON_A_LARGE_NODE = """import dask.system, resource
dask.system.CPU_COUNT = 16
resource.setrlimit(resource.RLIMIT_RSS, (2 << 30, 2 << 30))  # Dask reads this as it reads a container's limit
"""


def commands(folder, **scripts):
    """A search path on which these scripts come first."""
    for name, text in scripts.items():
        (folder / name).write_text(text)
        (folder / name).chmod(0o755)
    return os.pathsep.join([str(folder), PATH])


@pytest.fixture(scope="module")
def tls(tmp_path_factory, needs):
    """Certificates from an openssl that lacks what LibreSSL or OpenSSL 1.1.1 lacks."""
    needs(openssl := shutil.which("openssl"), "openssl is not installed")
    folder = tmp_path_factory.mktemp("certificates")
    path = commands(folder, openssl=OLD_OPENSSL.format(openssl=openssl))
    subprocess.run([HOSTS, "certificates", folder / "tls"], env=os.environ | {"PATH": path}, check=True)
    return folder / "tls"


def test_certificates_need_no_new_openssl_and_pass_the_strict_checks_of_python_3_13(tls):
    assert {file.name: file.stat().st_mode & 0o77 for file in tls.iterdir()} == {
        "ca.pem": 0,
        "cert.pem": 0,
        "key.pem": 0,
    }
    up, down, ends = ssl.MemoryBIO(), ssl.MemoryBIO(), []
    for protocol, pipes in ((ssl.PROTOCOL_TLS_CLIENT, (down, up)), (ssl.PROTOCOL_TLS_SERVER, (up, down))):
        context = ssl.SSLContext(protocol)
        context.check_hostname, context.verify_mode = False, ssl.CERT_REQUIRED
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        context.load_verify_locations(tls / "ca.pem")
        context.load_cert_chain(tls / "cert.pem", tls / "key.pem")
        ends.append(context.wrap_bio(*pipes, server_side=protocol == ssl.PROTOCOL_TLS_SERVER))
    for end in ends * 3:
        with suppress(ssl.SSLWantReadError):
            end.do_handshake()
    assert [end.getpeercert()["subject"] for end in ends] == [((("commonName", "wbc"),),)] * 2


def test_the_plain_script_stays_on_loopback_without_tls():
    for role in ("scheduler", "workers"):
        refused = subprocess.run([HOSTS, role, "127.0.0.2"], capture_output=True, text=True, timeout=20)
        assert refused.returncode == 2 and "needs TLS" in refused.stderr


def test_compose_publishes_no_port_and_uses_tls():
    assert COMPOSE["networks"]["cluster"]["internal"]
    for service in COMPOSE["services"].values():
        assert "ports" not in service and service["networks"] == ["cluster"] and service["environment"]["WBC_TLS"]


def test_the_image_copies_files_that_exist():
    lines = (DEPLOY / "Dockerfile").read_text().splitlines()
    copies = [line.split()[1:-1] for line in lines if line.startswith("COPY")]
    assert copies and all((DEPLOY.parent / name).exists() for names in copies for name in names)


def python_for_another_user():
    """This Python or the system's of the same version, if another user can run it with our packages."""
    variables = {"PYTHONPATH": sysconfig.get_path("purelib")}
    for python in (sys.executable, f"/usr/bin/python3.{sys.version_info.minor}"):
        with suppress(OSError, subprocess.CalledProcessError):
            subprocess.run([python, "-c", "import dask"], user=OTHER_USER, env=variables, check=True)
            return python, variables
    return pytest.skip("it takes root, and a Python that other users can run")


def test_composes_worker_joins_under_a_user_that_the_image_does_not_know(tls, tmp_path):
    python, variables = python_for_another_user()
    (port,), log = free_ports(1), tmp_path / "log"
    with tempfile.TemporaryDirectory() as name, ExitStack() as running:
        image = Path(name)
        for folder, mode in ((".", 0o755), ("home", 0o755), ("home/wbc", 0o700), ("tmp", 0o1777)):
            (image / folder).mkdir(exist_ok=True)
            (image / folder).chmod(mode)
        for file in (shutil.copytree(tls, image / "tls"), *(image / "tls").iterdir()):
            os.chown(file, OTHER_USER, OTHER_USER)
        path = commands(image, dask=f'#!/bin/sh\nexec {python} -m dask "$@"\n', **{"hosts.sh": HOSTS.read_text()})
        for role, ready in (("scheduler", "Scheduler at"), ("worker", "Registered to")):
            service = COMPOSE["services"][role]
            script, action, _, *rest = service["command"]
            inside = {key: f"{image}{value}" for key, value in service["environment"].items()}
            process = started(
                [image / script, action, "127.0.0.1", str(port), *rest[1:]],
                log,
                cwd=f"{image}{service.get('working_dir', '/home/wbc')}",
                env=variables | inside | {"PATH": path, "TMPDIR": f"{image}/tmp"},
                user=OTHER_USER,
                group=OTHER_USER,
                extra_groups=[],
            )
            running.enter_context(process)
            wait_for(ready, log)
    assert f"tls://127.0.0.1:{port}" in log.read_text()


def test_kubernetes_keeps_the_scheduler_inside_and_lets_the_operator_reach_its_one_port():
    service = CLUSTER["spec"]["scheduler"]["service"]
    assert service["type"] == "ClusterIP" and POLICY["spec"]["policyTypes"] == ["Ingress"]
    for role in CLUSTER["spec"].values():
        assert {"name": "WBC_TLS", "value": "/tls"} in role["spec"]["containers"][0]["env"]
    members, operator = POLICY["spec"]["ingress"]
    assert all(list(peer) == ["podSelector"] for peer in members["from"])
    assert [port["port"] for port in operator["ports"]] == [scaling_port()]


def scaling_port():
    """The scheduler's port that the operator reaches by the service's name for it."""
    scheduler = CLUSTER["spec"]["scheduler"]
    (target,) = (port["targetPort"] for port in scheduler["service"]["ports"] if port["name"] == "http-dashboard")
    return next(port["containerPort"] for port in scheduler["spec"]["containers"][0]["ports"] if port["name"] == target)


def test_a_pod_on_16_cores_gets_its_whole_memory_and_the_operator_can_retire_it_by_name(tls, tmp_path):
    (port, http), log = free_ports(2), tmp_path / "log"
    (tmp_path / "sitecustomize.py").write_text(POD_ON_A_LARGE_NODE)
    here = {"0.0.0.0": "127.0.0.1", "wbc-scheduler": "127.0.0.1", "8786": str(port)}
    here |= {f"0.0.0.0:{scaling_port()}": f"127.0.0.1:{http}", "$(DASK_WORKER_NAME)": "wbc-default-worker-1"}

    def pod(role):
        (container,) = CLUSTER["spec"][role]["spec"]["containers"]
        arguments = [here.get(word, word) for word in container["args"][1:]]
        assert not any("0.0.0.0" in word for word in arguments)
        variables = os.environ | {variable["name"]: variable["value"] for variable in container["env"]}
        variables |= {"WBC_TLS": str(tls), "PATH": PATH, "PYTHONPATH": str(tmp_path)}
        return started([HOSTS, *arguments], log, env=variables, cwd=tmp_path)

    def ask(method, path, body=None):
        with closing(HTTPConnection("127.0.0.1", http, timeout=60)) as connection:
            connection.request(method, path, body)
            reply = connection.getresponse()
            return json.load(reply) if reply.status == 200 else reply.status

    with pod("scheduler"), pod("worker"):
        wait_for("Starting worker compute stream", log)
        assert ask("GET", "/info/main/workers.html") == ask("GET", "/json/identity.json") == 404
        (worker,) = ask("POST", "/api/v1/retire_workers", '{"n": 1}').values()
    assert (worker["name"], worker["memory_limit"]) == ("wbc-default-worker-1", 2 << 30)


def test_slurm_submits_a_job_that_joins_by_tls_gives_the_local_results_and_is_cancelled(panel, pooled_run, tmp_path):
    loopback = next(name for name, card in psutil.net_if_addrs().items() if any(a.address == "127.0.0.1" for a in card))
    panel.to_csv(tmp_path / "data.csv", index=False)
    script = [sys.executable, DEPLOY / "slurm.py", loopback, "data.csv", "--jobs=1", "--cores=1", "--queue=short"]
    variables = os.environ | {"PATH": commands(tmp_path, sbatch=SBATCH, scancel=SCANCEL), "HOME": str(tmp_path)}
    with started(
        [*script, "--pool", "--walltime=08:00:00", "--no-report"], tmp_path / "log", cwd=tmp_path, env=variables
    ) as process:
        assert process.wait(300) == 0, (tmp_path / "log").read_text()
    job = (tmp_path / "job.sh").read_text()
    assert all(part in job for part in ("#SBATCH -p short", "#SBATCH -t 08:00:00", "tls://127.0.0.1:", "--tls-ca-file"))
    assert (tmp_path / "cancelled").read_text().strip().isdigit() and not list(tmp_path.glob(".dask-jobqueue*"))
    assert_same(wbc.open_results(tmp_path / "out"), pooled_run, ["hub", "bounds", "appraisal"])
