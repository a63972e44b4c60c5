#!/usr/bin/env python3
"""smoke.py INSTALLER SCREENSHOT installs Beatloom in $WINEPREFIX and uses it as a chart author would.

It opens a chart by its file type, adds a note, hears the song, saves, and uninstalls. The screen and
the sound server are its own.
"""

import array
import json
import math
import os
import shlex
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

RATE: int = 48_000
TONE_HZ: int = 440
CHART: str = "#TITLE:夜明け;\r\n#MUSIC:song.opus;\r\n#OFFSET:0.000;\r\n#BPMS:0=120;\r\n#NOTES:dance-single::Hard:9::\r\n0000\r\n0100\r\n0000\r\n0000\r\n;\r\n"
DRIVE: Path = Path(os.environ["WINEPREFIX"], "drive_c")
PROGRAM: Path = DRIVE / "Beat loom"
SONG: str = "Songs/Pack 曲/Dawn"


def run(*words: str | Path, code: int = 0) -> str:
    done = subprocess.run(words, capture_output=True, text=True, errors="replace", timeout=300, cwd=DRIVE)
    require(done.returncode == code, f"{words} ended with {done.returncode}: {done.stderr}")
    return done.stdout


def require(holds: object, fault: str) -> None:
    if not holds:
        sys.exit(f"smoke test: {fault}")


def wait_for(what: str, has_happened: Callable[[], object]) -> None:
    deadline = time.monotonic() + 90
    while not has_happened():
        require(time.monotonic() < deadline, f"waited in vain for {what}")
        time.sleep(0.25)


def start(stack: ExitStack, *words: str, **options: Any) -> subprocess.Popen[bytes]:
    process = stack.enter_context(subprocess.Popen(words, stderr=subprocess.DEVNULL, **options))
    stack.callback(process.terminate)
    return process


def start_desktop(stack: ExitStack, folder: Path) -> None:
    screen = start(stack, "Xvfb", "-displayfd", "1", "-screen", "0", "1400x840x24", stdout=subprocess.PIPE)
    assert screen.stdout
    os.environ["DISPLAY"] = ":" + screen.stdout.readline().decode().strip()
    os.environ.update(XDG_RUNTIME_DIR=str(folder), PULSE_SERVER=f"unix:{folder}/socket")
    for inherited in "XDG_CONFIG_HOME", "XDG_DATA_HOME":
        os.environ.pop(inherited, None)
    sink = f"module-null-sink sink_name=out rate={RATE} norewinds=1"
    socket = f"module-native-protocol-unix socket={folder}/socket auth-anonymous=1"
    start(stack, "pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no", "-L", sink, "-L", socket)
    wait_for("the sound server", (folder / "socket").exists)
    stack.callback(subprocess.run, ["wineserver", "-k"])
    # Wine's services keep the output of the first program open, so that one has none.
    for words in ["wineserver", "-w"], ["wineserver", "-p"], ["wine", "wineboot"]:
        subprocess.run(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)


def opens_a_console(program: Path) -> bool:
    image = program.read_bytes()
    (header,) = struct.unpack_from("<I", image, 0x3C)
    return bool(struct.unpack_from("<H", image, header + 92)[0] == 3)


def tone_level(recording: bytes) -> float:
    """The amplitude of the song's tone in the loudest tenth of a second."""
    samples = array.array("f", recording[: len(recording) // 4 * 4])
    size = RATE // 10
    turns = [complex(math.cos(at * math.tau * TONE_HZ / RATE), math.sin(at * math.tau * TONE_HZ / RATE)) for at in range(size)]
    pieces = (samples[at : at + size] for at in range(0, len(samples) - size, size))
    return max((abs(sum(turn * sample for turn, sample in zip(turns, piece))) * 2 / size for piece in pieces), default=0)


def windows_named(pattern: str) -> list[str]:
    search = ["xdotool", "search", "--onlyvisible", "--name", pattern]
    return subprocess.run(search, capture_output=True, text=True).stdout.split()


def try_commands() -> None:
    command = PROGRAM / "beatloom.com"
    require(opens_a_console(command) and not opens_a_console(PROGRAM / "beatloom.exe"), "wrong subsystems")
    run("wine", command, "import", f"C:/{SONG}/a.sm", "-o", "project")
    notes = json.loads(run("wine", command, "notes", "project"))
    require([note["start"] for note in notes] == [0.5], f"the notes are {notes}")
    run("wine", command, "check", "nowhere", code=1)
    run("wine", command, "--no-such-flag", code=2)
    run("wine", command, "render", "project", "-o", "mix.mp3")
    decode = ["ffmpeg", "-v", "error", "-i", str(DRIVE / "mix.mp3"), "-af", "pan=mono|c0=c0", "-t", "2", "-f", "f32le", "-"]
    require(tone_level(subprocess.run(decode, capture_output=True).stdout) > 0.1, "the MP3 lacks the Opus song")


def registered(key: str) -> str:
    return run("wine", "reg", "query", f"HKCU\\Software\\Classes\\{key}", "/ve").split("REG_SZ")[1].strip()


def double_click(stack: ExitStack, file: str) -> None:
    """Wine's shell knows only the file types of all users, so the registered command is run here."""
    command = registered(registered(Path(file).suffix) + r"\shell\open\command")
    words = [word.strip('"').replace("%1", file) for word in shlex.split(command, posix=False)]
    start(stack, "wine", *words)


def try_window(stack: ExitStack, folder: Path, screenshot: str) -> None:
    chart = DRIVE / SONG / "a.sm"
    double_click(stack, f"C:/{SONG}/a.sm".replace("/", "\\"))
    wait_for("the chart's window", lambda: windows_named(r"a\.sm.*Beatloom"))
    run("xdotool", "windowfocus", windows_named(r"a\.sm.*Beatloom")[0], "sleep", "2", "key", "1")
    with (folder / "heard").open("wb") as heard:
        recorder = start(stack, "parec", "-d", "out.monitor", "--format=float32le", "--channels=1", f"--rate={RATE}", "--latency-msec=50", stdout=heard)
        run("xdotool", "sleep", "1", "key", "space", "sleep", "4", "key", "space")
        recorder.terminate()
    run("xdotool", "key", "ctrl+s", "sleep", "2")
    run("import", "-window", "root", screenshot)
    require(tone_level((folder / "heard").read_bytes()) > 0.05, "the song was not heard")
    edited = CHART.replace("0000", "1000", 1).encode()
    wait_for("the note to be saved", lambda: chart.read_bytes() == edited)
    run("xdotool", "key", "ctrl+q")
    wait_for("the window to close", lambda: not windows_named("Beatloom"))


def main(installer: str, screenshot: str) -> None:
    (DRIVE / SONG).mkdir(parents=True)
    (DRIVE / SONG / "a.sm").write_bytes(CHART.encode())
    run("ffmpeg", "-f", "lavfi", "-i", f"sine={TONE_HZ}:duration=30", "-af", "volume=2", DRIVE / SONG / "song.opus")
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        start_desktop(stack, folder)
        # The installer takes the rest of its command line for the folder, without quotes.
        run("wine", installer, "/S", *f"/D=C:\\{PROGRAM.name}".split())
        require(list(DRIVE.rglob("Start Menu/Programs/Beatloom.lnk")), "there is no Start menu entry")
        try_commands()
        try_window(stack, folder, screenshot)

        (PROGRAM / "mine.txt").write_text("kept")
        time.sleep(3)
        run("wine", PROGRAM / "uninstall.exe", "/S")
        wait_for("the uninstaller", lambda: os.listdir(PROGRAM) == ["mine.txt"] and not list(DRIVE.rglob("Beatloom*.lnk")))
        require(list(DRIVE.rglob("Local/Beatloom/data/charts/*/history.sqlite")), "the chart's history is gone")
    print("smoke test: installed, opened, edited, heard, saved and uninstalled")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(os.path.abspath(sys.argv[1]), os.path.abspath(sys.argv[2]))
