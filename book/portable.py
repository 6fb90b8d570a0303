"""Run a command with the arithmetic of another processor: `portable.py COMMAND...`.

OpenBLAS and NumPy each choose their code by the processor that they find, and sums
then differ in their last bits. This makes OpenBLAS take an older kernel, and turns
off all of NumPy's optional vector code. Both ignore a name that they do not know,
so each is asked what it has chosen.
"""

import os
import platform
import re
import subprocess
import sys
from typing import NamedTuple

KERNEL, DISABLE = "OPENBLAS_CORETYPE", "NPY_DISABLE_CPU_FEATURES"
OLD_KERNELS = {  # which any processor of the family can run
    "x86_64|amd64": ["Nehalem", "Prescott"],
    "aarch64|arm64": ["ARMV8", "CORTEXA53"],
}
PROBE = """import numpy
print(*numpy.show_config("dicts").get("SIMD Extensions", {}).get("found", []))"""


class Arithmetic(NamedTuple):
    kernel: str  # empty unless the BLAS is an OpenBLAS that chooses as it starts
    vector_code: str


def environment(switches: dict[str, str]) -> dict[str, str]:
    ours = KERNEL, DISABLE, "NPY_ENABLE_CPU_FEATURES"
    return {key: x for key, x in os.environ.items() if key not in ours} | switches


def arithmetic(switches: dict[str, str]) -> Arithmetic:
    """What a new process uses under these variables."""
    probe = subprocess.run(
        [sys.executable, "-c", PROBE],
        env=environment(switches | {"OPENBLAS_VERBOSE": "2"}),
        capture_output=True,
        text=True,
        check=True,
    )
    kernel = re.search(r"^Core: (\w+)", probe.stderr, re.MULTILINE)
    return Arithmetic(kernel[1] if kernel else "", probe.stdout.strip())


def other_kernel(own: Arithmetic) -> dict[str, str]:
    for family, names in OLD_KERNELS.items():
        for name in names if re.fullmatch(family, platform.machine(), re.I) else []:
            if (kernel := arithmetic({KERNEL: name}).kernel) != own.kernel:
                print(f"OpenBLAS: the kernel {kernel}, in place of {own.kernel}.")
                return {KERNEL: name}
    why = f"no kernel but {own.kernel} can be chosen on {platform.machine()}"
    print(f"The BLAS is unchanged: {why if own.kernel else 'it has no switch'}.")
    return {}


def no_vector_code(own: Arithmetic) -> dict[str, str]:
    if not own.vector_code:
        print("NumPy is unchanged: it uses no optional vector code here.")
        return {}
    if left := arithmetic({DISABLE: own.vector_code}).vector_code:
        sys.exit(f"NumPy still uses {left}, though {DISABLE} names it.")
    print(f"NumPy: without {own.vector_code}.")
    return {DISABLE: own.vector_code}


def main(command: list[str]) -> int:
    if not command:
        sys.exit(__doc__)
    own = arithmetic({})
    if not (switches := other_kernel(own) | no_vector_code(own)):
        sys.exit(
            "This machine has only one kind of arithmetic, so nothing was run."
        )
    sys.stdout.flush()
    return subprocess.run(command, env=environment(switches)).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
