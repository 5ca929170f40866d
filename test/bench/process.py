"""Times check, disclosure and dependencies on models whose runs are too many to list."""

import tempfile
from pathlib import Path

import timing
from json_report import analyse_file
from sketch import to_bpmn


def parallel(branches: int) -> list[str]:
    """Each branch sends one share, of which one too few go out, and has a joint computation."""
    shares = ",".join(f"s{i}" for i in range(branches + 1))
    a = ["pool A", "start a", f"task split «AddSSSharing» in=x out={shares}", "and forkA",
         "and joinA"]
    b = ["pool B", "start b", "and forkB", "and joinB"]
    flows = ["a -> split -> forkA", "b -> forkB"]
    for i in range(branches):
        a += [f"task send{i} in=s{i}", f"task fa{i} 'f{i} «MPC»' in=u out=r{i}"]
        b += [f"catch got{i} out=s{i}", f"task fb{i} 'f{i} «MPC»' in=v"]
        flows += [f"forkA -> send{i} -> fa{i} -> joinA", f"forkB -> got{i} -> fb{i} -> joinB",
                  f"send{i} ~> got{i}"]
    return a + b + flows


def choices(count: int) -> list[str]:
    """Each choice sends one of two shares, so every run falls one short of the threshold."""
    shares = ",".join(f"s{i}{side}" for i in range(count) for side in "lr")
    a = ["pool A", "start a", f"task a0 '«SSSharing threshold={count + 1}»' in=x out={shares}",
         "task fa 'f «MPC»' in=u out=r"]
    b = ["pool B", "start b0", "task fb 'f «MPC»' in=v"]
    flows = ["a -> a0", f"a{count} -> fa", f"b{count} -> fb"]
    for i in range(count):
        a += [f"xor pick{i}", f"xor a{i + 1}"]
        b += [f"wait which{i}", f"xor b{i + 1}"]
        flows += [f"a{i} -> pick{i}", f"b{i} -> which{i}"]
        for way in (f"{i}l", f"{i}r"):
            a.append(f"task send{way} in=s{way}")
            b.append(f"catch got{way} out=s{way}")
            flows += [f"pick{i} -> send{way} -> a{i + 1}", f"which{i} -> got{way} -> b{i + 1}",
                      f"send{way} ~> got{way}"]
    return a + b + flows


def rounds(tasks: int) -> list[str]:
    """Rounds of five tasks. Each has a secret of its own, and depends on all before it."""
    a, b, flows = ["pool A", "start fa0"], ["pool B", "start fb0"], []
    for i in range(1, tasks // 5 + 1):
        a += [f"task split{i} «AddSSSharing» in=r{i - 1} out=s{i},t{i}", f"task send{i} in=s{i}",
              f"task fa{i} 'f{i} «MPC»' in=t{i} out=r{i}"]
        b += [f"receiveTask got{i} out=s{i}", f"task fb{i} 'f{i} «MPC»' in=s{i}"]
        flows += [f"fa{i - 1} -> split{i} -> send{i} -> fa{i}", f"fb{i - 1} -> got{i} -> fb{i}",
                  f"send{i} ~> got{i}"]
    return a + b + flows


MODELS = {"20 parallel branches": parallel(20), "40 choices in a row": choices(40),
          "2,000 tasks": rounds(2000)}
COMMANDS = ["check", "disclosure", "dependencies"]


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.bpmn"
        for title, lines in MODELS.items():
            path.write_text(to_bpmn("\n".join(lines)), encoding="utf-8")
            # A search that gives up would be quick too, but would say so.
            assert not analyse_file(str(path), "check")[1]["diagnostics"], title
            runs = timing.medians([timing.pleakc(command, path) for command in COMMANDS])
            rows.append([title, *(f"{run.cpu * 1000:.0f} ms" for run in runs),
                         f"{max(run.megabytes for run in runs):.0f} MB"])
    timing.print_table(["Model", *(f"`{command}`" for command in COMMANDS), "Peak memory"], rows)


if __name__ == "__main__":
    main()
