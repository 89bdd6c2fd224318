"""The processors, and how to build for them and emulate them."""

import shlex
import subprocess
from dataclasses import dataclass
from pathlib import Path

from edge_asr import EdgeAsrError, export

_HERE = Path(__file__).parent
_FLAGS = shlex.split("-std=c99 -O2 -Wall -Wextra -Wconversion -Werror -ffunction-sections")
# No start-up code sets the global pointer, which the linker's relaxations would use.
_RV32_FLAGS = shlex.split("-march=rv32imc -mabi=ilp32 -ffreestanding -nostdlib -Wl,--no-relax")
IMAGE = "firmware.elf"
OUTPUT = "output.txt"


@dataclass(frozen=True)
class Target:
    prefix: str  # of the compiler and its tools
    flags: tuple[str, ...]
    emulator: tuple[str, ...]
    is_bare: bool = False
    board: tuple[str, ...] = ("board_linux.c",)  # its sources
    libraries: tuple[str, ...] = ()

    @property
    def tools(self) -> list[str]:
        return [f"{self.prefix}gcc", self.emulator[0]]


def _cortex_m(cpu: str, machine: str, megahertz: int, flash_kib: int, ram_kib: int) -> Target:
    flags = (
        f"-mcpu={cpu} -mthumb -DCLOCK_HZ={megahertz}000000u -nostartfiles --specs=nano.specs "
        f"-Wl,--gc-sections,--defsym=flash_bytes={flash_kib}K,--defsym=ram_bytes={ram_kib}K"
    )
    emulator = (
        f"qemu-system-arm -M {machine} -display none -monitor none -serial none -nic none "
        f"-icount shift=0,sleep=off -chardev file,id=host,path={OUTPUT} "
        "-semihosting-config enable=on,target=native,chardev=host -kernel"
    )
    script = ("-T", str(_HERE / "cortex_m.ld"))
    board = ("board_cortex_m.c",)
    return Target("arm-none-eabi-", (*flags.split(), *script), tuple(emulator.split()), True, board)


def _linux(prefix: str, emulator: str, cpu: str, *flags: str) -> Target:
    return Target(prefix, ("-static", *flags), (emulator, "-cpu", cpu))


TARGETS = {
    # The emulated board has megabytes; the limits are those of a common small Cortex-M4.
    "cortex-m4": _cortex_m("cortex-m4", "mps2-an386", 25, flash_kib=256, ram_kib=64),
    # Built for an RP2040 with a Pico's memory. The board's Cortex-M3 runs that code as it is.
    "cortex-m0": _cortex_m("cortex-m0plus", "mps2-an385", 25, flash_kib=2048, ram_kib=264),
    "microbit": _cortex_m("cortex-m0", "microbit", 16, flash_kib=256, ram_kib=16),
    # The cores of the Raspberry Pi Zero 2 and 3, of the Pi 5, and of the Pi 2.
    "aarch64": _linux("aarch64-linux-gnu-", "qemu-aarch64", "cortex-a53"),
    "aarch64-dotprod": _linux("aarch64-linux-gnu-", "qemu-aarch64", "cortex-a76"),
    "armv7": _linux("arm-linux-gnueabihf-", "qemu-arm", "cortex-a7", "-mfpu=neon"),
    "rv32": Target(
        "riscv64-unknown-elf-",
        (*_RV32_FLAGS, "-I", str(_HERE / "rv32")),
        ("qemu-riscv32",),
        board=("rv32/board_rv32.c", "rv32/string.c"),
        libraries=("-lgcc",),
    ),
}


def call(command: list[str], folder: Path) -> str:
    try:
        done = subprocess.run(
            command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8"
        )
    except FileNotFoundError as error:
        raise EdgeAsrError(f"{command[0]} is not installed; see docs/devices.md") from error
    if done.returncode:
        said = (folder / OUTPUT).read_text().splitlines()[-1:] if (folder / OUTPUT).exists() else []
        raise EdgeAsrError(f"{command[0]} failed: {done.stderr}{done.stdout[-200:]}{''.join(said)}")
    return done.stdout


def build(target: Target, blob: Path | bytes, folder: Path, update_arena_bytes: int = 0) -> None:
    """Leaves the image in `folder`. Building there again compiles only what depends on the blob.

    With `update_arena_bytes`, the firmware has an arena of that size and takes updates.
    """
    exported = folder / "exported"
    export(blob, exported)
    compiler = [f"{target.prefix}gcc", *_FLAGS, *target.flags, "-iquote", str(exported)]
    own = [exported / "commands.c", _HERE / "main.c"]
    if update_arena_bytes:
        own.append(_HERE / "update.c")
        compiler.append(f"-DUPDATE_ARENA_BYTES={update_arena_bytes}")
    board = [_HERE / name for name in target.board]
    shared = [source for source in [*sorted(exported.glob("*.c")), *board] if source not in own]
    objects = [folder / f"{source.stem}.o" for source in shared]
    if not all(path.exists() for path in objects):
        call([*compiler, "-c", *map(str, shared)], folder)
    call([*compiler, *map(str, own + objects), *target.libraries, "-o", IMAGE], folder)


def memory(target: Target, folder: Path) -> tuple[int, int]:
    """The image's bytes of flash and of RAM, the stack's reserve included."""
    text, data, bss = map(int, call([f"{target.prefix}size", IMAGE], folder).split()[6:9])
    return text + data, data + bss
