"""Runs `pleakc --db` against a throwaway server, and disturbs it while it waits for a lock."""

import signal
import subprocess
import time
from collections.abc import Callable

import postgres

SCHEMA = "CREATE TABLE gate (x int); CREATE TABLE visit (fee int);"
QUERIES = "SELECT count(*) AS gates FROM gate; SELECT count(*) AS visits FROM visit;"
WAITING = "FROM pg_stat_activity WHERE application_name = 'pleakc' AND wait_event_type = 'Lock'"


def start(*options: str, script: str = SCHEMA + QUERIES) -> subprocess.Popen:
    process = subprocess.Popen(
        ["pleakc", "opt", "--passes", "evaluate", "--format", "csv", *options, "-"],
        stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
        env=server.environment(), preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    process.stdin.write(script)
    process.stdin.close()
    return process


def show(title: str, process: subprocess.Popen) -> None:
    output = process.stdout.read()
    print(f"{title}: status {process.wait()}\n{output}", end="")


def await_waiters(count: int) -> None:
    for _ in range(6000):
        watcher.execute("SELECT count(*) " + WAITING)
        if watcher.fetchone()[0] == count:
            return
        time.sleep(0.01)
    raise SystemExit(f"never saw {count} waiting")


def disturbed(title: str, disturb: Callable[[subprocess.Popen], object]) -> None:
    locker.execute("BEGIN; LOCK gate")
    process = start("--db", server.url())
    await_waiters(1)
    disturb(process)
    locker.execute("COMMIT")
    show(title, process)


def interrupt(process: subprocess.Popen) -> None:
    process.send_signal(signal.SIGINT)
    await_waiters(0)  # The lock is still held, so only a cancellation ends the wait.


with postgres.Server() as server:
    locker, watcher = server.connect().cursor(), server.connect().cursor()
    watcher.execute(SCHEMA + """INSERT INTO visit VALUES (1), (2);
        CREATE SEQUENCE counter; CREATE VIEW writer AS SELECT nextval('counter') AS x;
        CREATE ROLE reader LOGIN; GRANT SELECT ON gate, visit TO reader;
        REVOKE TEMPORARY ON DATABASE postgres FROM PUBLIC""")
    show("reader", start("--db", server.url().replace("postgres@", "reader@")))
    show("write", start("--db", server.url(), script="CREATE TABLE writer (x int); TABLE writer"))
    show("absent", start("--db", server.url(), script="CREATE TABLE gone (x int); TABLE gone"))
    disturbed("snapshot", lambda _: watcher.execute("INSERT INTO visit VALUES (3)"))
    disturbed("lost", lambda _: watcher.execute("SELECT pg_terminate_backend(pid) " + WAITING))
    disturbed("interrupt", interrupt)

    # Whatever libpq makes of these, `host` and the environment lead to the server above.
    here = f"host={server.directory}"
    for url in [f"postgresql://stranger:hunter2@/postgres?{here}",
                f"postgresql:///postgres?{here}/none&password=hunter2",
                f"{here} dbname=none password=hunter2",
                f"postgresql://reader:hun@ter2@/postgres?{here}",
                f"postgresql://reader:hun/ter2@/postgres?{here}",
                f"postgresql://reader:hunter2%zz@/postgres?{here}",
                "reader:hunter2@/postgres"]:
        show("password", start("--db", url))
    misplaced = f"postgresql://reader:hunter2@/postgres?{here}"
    show("password", start("--data", misplaced))
    show("password", start(misplaced))
