"""How often honest labs fail on a scale that is read in steps, without the floor on u_e and with it.

python -m tests.benchmarks.steps [COMPARISONS]
"""

import sys

from tests.comparison.evaluation.simulation import stepped_failures


def main(comparisons):
    print("Per cent of honest labs that fail; then that of labs 1 g off.")
    for scatter, zeroed in ((0.1, False), (0.1, True), (0.2, True)):
        rates = (stepped_failures(scatter, zeroed=zeroed, step=step, comparisons=comparisons) for step in (0, 0.5))
        bare, floored = (f"{honest:5.1%}; {caught:4.0%}" for honest, caught in rates)
        print(f"scatter {scatter} g, corrected for zero: {zeroed!s:5}  no floor {bare}  floor {floored}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 2000)
