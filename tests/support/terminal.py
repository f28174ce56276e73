"""Usage: terminal.py COLUMNS ROWS COMMAND...

Runs a command on a new pseudo-terminal as a shell would: in the foreground, in a process group of its own.
Stdin is typed into the terminal. Stdout gets one JSON object a line: the command's `pid`, each piece of `output`,
and last its `status` and whether it `restoredModes`. The terminal stays open until stdin is closed, because
closing it would end any process that the command left behind.
"""

import codecs
import fcntl
import json
import os
import select
import signal
import struct
import subprocess
import sys
import termios

POLL_SECONDS = 0.02


def send(**event):
    print(json.dumps(event), flush=True)


def take_foreground():
    os.setpgid(0, 0)
    signal.signal(signal.SIGTTOU, signal.SIG_IGN)
    os.tcsetpgrp(slave, os.getpid())
    for number in (signal.SIGTTOU, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)


def modes():
    *flags, keys = termios.tcgetattr(slave)
    # macOS sets this flag by itself when a terminal leaves raw mode.
    flags[3] &= ~getattr(termios, "PENDIN", 0)
    return flags, keys


columns, rows, *command = sys.argv[1:]
os.setsid()
master, slave = os.openpty()
fcntl.ioctl(slave, termios.TIOCSCTTY, 0)
fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("HHHH", int(rows), int(columns), 0, 0))
modes_before = modes()
child = subprocess.Popen(command, stdin=slave, stdout=slave, stderr=slave, preexec_fn=take_foreground)
send(pid=child.pid)

decoder = codecs.getincrementaldecoder("utf-8")("replace")
is_reported = False
while True:
    status = child.poll()
    ready, _, _ = select.select([master, 0], [], [], POLL_SECONDS)
    if master in ready:
        send(output=decoder.decode(os.read(master, 65536)))
    elif status is not None and not is_reported:
        send(status=status, restoredModes=modes() == modes_before)
        is_reported = True
    if 0 in ready:
        keys = os.read(0, 4096)
        if not keys:
            break
        os.write(master, keys)

try:
    os.killpg(child.pid, signal.SIGKILL)
except OSError:
    pass  # The whole group has ended already.
child.wait()
