"""Runs both installers, and then the units' commands: as root on Debian, python -m tests.deploy.rehearsal

The machine stays as it is. The installers see throw-away overlays of /boot, /etc, /opt, /usr and /var, and
the servers get a network of their own, which has only loopback. systemd does not run, so nothing here
tries the units' sandboxes, restarts or watchdogs.
"""

import json
import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
import urllib.request
from contextlib import ExitStack
from pathlib import Path

from testbed.console import PASSWORD, Visitor
from testbed.installation import Form
from testbed.servers import wait_for
from tests.deploy.brokers import BEDROOM, DEPLOY, PUMP, read_environment
from tests.deploy.units import started
from tests.manual.pages import DOCS, blocks

HOME, UNITS = Path("/etc/quietheat"), Path("/etc/systemd/system")
QUIETHEAT = "/usr/local/bin/quietheat"
BOOT = Path("/boot/firmware/config.txt")
ITSELF = [sys.executable, "-m", "tests.deploy.rehearsal"]


def run(*command, **options):
    print("$", shlex.join(map(str, command)), flush=True)
    output = subprocess.check_output(command, text=True, **options)
    print(output, end="", flush=True)
    return output


def install(scratch):
    assert Path("/proc/self/ns/mnt").readlink() != Path(f"/proc/{os.getppid()}/ns/mnt").readlink()
    for name in ("boot", "etc", "opt", "usr", "var"):
        upper, work = scratch / name, scratch / f"{name}-work"
        upper.mkdir(), work.mkdir()
        run(
            "mount",
            "-t",
            "overlay",
            "overlay",
            "-o",
            f"lowerdir=/{name},upperdir={upper},workdir={work}",
            f"/{name}",
        )
    # Stand-ins for Grafana and for a Pi's firmware, so that the installers find something to configure.
    Path("/etc/grafana/provisioning").mkdir(parents=True, exist_ok=True)
    BOOT.parent.mkdir(exist_ok=True)
    BOOT.write_text("[pi4]\n#dtparam=spi=on\n")

    run(DEPLOY / "debian/install", "--host", "localhost", "--language", "en")
    secrets = (HOME / "quietheat.env").read_text()
    run(DEPLOY / "debian/install")
    assert (HOME / "quietheat.env").read_text() == secrets
    assert len(list(Path("/var/lib/quietheat-dashboards").glob("*.json"))) == 12

    run(QUIETHEAT, "import-stations", DEPLOY.parent / "examples/stations.csv")
    assert (HOME / "site.toml").owner() == "quietheat"
    run(QUIETHEAT, "device", "add", "wired", "--station", "station-1", "--microphone", "im72d128")
    run(DEPLOY / "raspberry-pi/install", "--device", HOME / "devices/wired")
    run(DEPLOY / "raspberry-pi/install", "--rtc", "ds3231")
    assert BOOT.read_text().split()[2:] == [
        "[all]",
        "dtparam=spi=on",
        "[all]",
        "dtoverlay=googlevoicehat-soundcard",
        "[all]",
        "dtparam=i2c_arm=on",
        "[all]",
        "dtoverlay=i2c-rtc,ds3231",
    ]
    run(QUIETHEAT, "device", "revoke", "wired")
    run(QUIETHEAT, "device", "add", "pi", "--point", BEDROOM, "--point", PUMP, "--simulated")
    run(DEPLOY / "raspberry-pi/install", "--device", HOME / "devices/pi")
    run("/usr/local/bin/quietheat-edge", "--version")
    run("systemd-analyze", "verify", *UNITS.glob("quietheat*.service"))
    assert len(list(UNITS.glob("multi-user.target.wants/quietheat*"))) == 4
    run("/opt/quietheat-edge/bin/pip", "wheel", "-q", "--no-deps", "--wheel-dir", scratch, DEPLOY.parent)
    subprocess.run(["unshare", "--net", *ITSELF, "operate", scratch], check=True)


def as_grafana(query):
    password = read_environment(HOME / "grafana.env")["QUIETHEAT_GRAFANA_INFLUX_PASSWORD"]
    url = f"http://127.0.0.1:8186/query?db=quietheat&u=grafana&p={password}"
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
        url, f"q={query}".encode()
    ) as answer:
        return json.load(answer)["results"][0].get("series")


def use_the_console(scratch, log):
    """The first administrator changes the site, and replaces the revoked device by one that joins."""
    address = re.search(r"http://127.0.0.1:8247(/welcome\S+)", log.read_text())[1]
    with Visitor("http://127.0.0.1:8247") as ada:
        Form(ada, address).save({"name": "ada", "password": PASSWORD, "again": PASSWORD})
        Form(ada, "/settings/stations/station-1").save({"name": "Changed in the console"})
        limit = {"id": "city", "source": "City", "clause": "1", "role": "room", "night.laeq": "28"}
        Form(ada, "/settings/limits/row").save(limit)
        assert "Changed in the console" in (HOME / "site.toml").read_text()
        page = Form(ada, "/settings/device?replace=pi").send({"simulated": "on"}).text
        code = re.search(r'"joining-code">([^<]+)', page)[1]
        (wheel,) = scratch.glob("quietheat-*.whl")
        joining = ["--join", "http://127.0.0.1:8247", code, "--source", wheel]
        run(DEPLOY / "raspberry-pi/install", *joining, env=os.environ | {"PIP_NO_INDEX": "1"})
        with started(UNITS / "quietheat-edge.service", scratch / "joined.log", as_its_user=True):
            wait_for(lambda: "Online" in ada.words("/devices/pi"), "the device that joined", 120)
            Form(ada, "/devices/pi", "revoke").save()
            wait_for(lambda: "is unavailable" in (scratch / "joined.log").read_text(), "its cut")


def restore(scratch, logs):
    """As on a new machine that has the site's folder: both stores are gone, and the service has run once."""
    data = Path("/var/lib/quietheat")
    shutil.copy(data / "second.zip", scratch)
    for folder in (data, Path("/var/lib/quietheat-influxdb")):
        run("find", folder, "-mindepth", "1", "-delete")
    shutil.copy(scratch / "second.zip", data / "2026-03-15.zip")

    def unit(name, log=None):
        return started(UNITS / f"quietheat{name}.service", log or logs[name], as_its_user=True)

    with unit("-broker"), unit("-influxdb"):
        with unit("", log := scratch / "new.log"):
            wait_for(lambda: "Watching" in log.read_text(), "the new server", 120)
        assert not as_grafana("SELECT laeq FROM minute")
        for line in blocks(DOCS / "guides/backup.md")[-1].splitlines():
            if "systemctl" not in line:
                run(
                    *shlex.split(line.removeprefix("sudo ").replace("quietheat r", f"{QUIETHEAT} r")), cwd="/"
                )
        assert as_grafana("SELECT laeq FROM minute")
        with unit("", log := scratch / "restored.log"), Visitor("http://127.0.0.1:8247") as ada:
            wait_for(lambda: "Watching" in log.read_text(), "the restored server", 120)
            assert ada.log_in("ada").status_code == 303
            assert "Changed in the console" in ada.words("/")


def operate(scratch):
    run("ip", "link", "set", "lo", "up")
    logs = {name: scratch / f"quietheat{name}.log" for name in ("-broker", "-influxdb", "", "-edge")}
    with ExitStack() as stack:
        stack.callback(
            lambda: [
                print(f"--- {log.name}\n{log.read_text()[-2500:]}") for log in logs.values() if log.exists()
            ]
        )
        systemd = stack.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
        systemd.bind("\0rehearsal")
        systemd.settimeout(120)
        watched = {"NOTIFY_SOCKET": "@rehearsal", "WATCHDOG_USEC": "60000000"}
        with ExitStack() as units:
            processes = [
                units.enter_context(
                    started(
                        UNITS / f"quietheat{name}.service",
                        log,
                        as_its_user=True,
                        **(watched if name == "-edge" else {}),
                    )
                )
                for name, log in logs.items()
            ]
            for word in (b"READY=1", b"WATCHDOG=1"):
                wait_for(lambda word=word: word in systemd.recv(4096), word, 120)
            wait_for(lambda: as_grafana("SELECT laeq FROM minute"), "a judged minute", 240)
            wait_for(lambda: as_grafana("SELECT need FROM board_station"), "the noticeboard")
            run("curl", "-fsS", "--noproxy", "*", "http://127.0.0.1:9247/health")
            run("curl", "-fsSL", "--noproxy", "*", "-o", "/dev/null", "http://127.0.0.1:8247/")
            run(
                "curl", "-fsS", "--noproxy", "*", "-o", "/dev/null", "http://127.0.0.1:8247/help/zh/tutorial/"
            )
            run(QUIETHEAT, "doctor", cwd="/")
            run(
                QUIETHEAT,
                "user",
                "add",
                "li",
                "--role",
                "operator",
                "--password-stdin",
                input="a long rehearsed phrase\n",
                cwd="/",
            )
            run(QUIETHEAT, "backup", "--out", "/var/lib/quietheat/first.zip", cwd="/")
            assert {path.owner() for path in Path("/var/lib/quietheat").rglob("*")} == {"quietheat"}
            run(QUIETHEAT, "device", "revoke", "pi")
            wait_for(
                lambda: "is unavailable" in logs["-edge"].read_text().rpartition("Measuring")[2], "the cut"
            )
            wait_for(lambda: "not authorised" in logs["-broker"].read_text(), "the refusal")
            processes[-1].terminate()
            processes[-1].wait(60)
            use_the_console(scratch, logs[""])
            run(QUIETHEAT, "backup", "--out", "/var/lib/quietheat/second.zip", cwd="/")
        assert [process.returncode for process in processes] == [0, 0, 0, 0]
        restore(scratch, logs)
    assert not [log for log in logs.values() if re.search("[0-9a-f]{48}|Traceback", log.read_text())]
    print("The rehearsal passed.")


if __name__ == "__main__":
    if sys.argv[1:]:
        {"install": install, "operate": operate}[sys.argv[1]](Path(sys.argv[2]))
    else:
        if Path("/run/systemd/system").exists():
            sys.exit("systemd runs here, and the installers would use it: rehearse in a container")
        with tempfile.TemporaryDirectory() as folder:
            sys.exit(subprocess.run(["unshare", "--mount", *ITSELF, "install", folder]).returncode)
