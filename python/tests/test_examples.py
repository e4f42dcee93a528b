import subprocess
import sys
from pathlib import Path

EXAMPLES = Path(__file__).parents[1] / "examples"


def table(example, *arguments):
    printed = subprocess.check_output([sys.executable, EXAMPLES / example, *arguments], text=True)
    return printed.splitlines()[2:]


def test_the_comparison_ranks_the_protocols_and_draws_its_plot():
    rows = [line.split() for line in table("compare.py", "plot.svg")]
    throughput = {name: float(last) for name, _, last, _ in rows}
    assert throughput["claim"] > throughput["vote"] > throughput["aloha"]
    assert Path("plot.svg").read_text().count("throughput") == 1


def test_the_bandit_learns_and_claim_stays_ahead():
    rows = [line.rsplit(maxsplit=4) for line in table("bandit.py", "1")]
    throughput = {name: float(figure) for name, figure, *_ in rows}
    colliding = {name: float(figure) for name, _, figure, *_ in rows}
    assert max(throughput, key=throughput.get) == "claim"
    assert colliding["bandit, 32 slots"] < 5
