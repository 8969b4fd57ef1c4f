"""A household's day against its first tenth: as it is bundled, and with a fixed step and a row every 5 s."""

from benchmarks.measuring import at_most, command, figure, markdown

CASES = {"As bundled": [], "Fixed step, a row every 5 s": ["--set", "master={}", "--set", "time.output_interval=5"]}


def table() -> str:
    command("run", "household", "--set", "time.stop=1", "--set", "start=cold")  # compiles the kernels
    rows = []
    for name, more in CASES.items():
        runs = short, long = [command("run", "household", "--set", f"time.stop={h} h", *more) for h in (2.4, 24)]
        aims = (long.seconds / short.seconds, 12), (long.megabytes / short.megabytes, 1.2), (long.report_megabytes, 10)
        costs = [f"{figure(run.seconds)} s, {run.megabytes:.0f} MB" for run in runs]
        rows.append([name, *costs, *(f"{figure(number, 3)} ({at_most([number], aim)})" for number, aim in aims)])
    return markdown(["Run", "2.4 h", "24 h", "Ratio of time", "Ratio of memory", "Report of 24 h, MB"], rows)
