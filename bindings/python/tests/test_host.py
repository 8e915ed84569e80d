"""In a program with its own floating-point environment, limits and signals. Each test has a process of its own."""

import subprocess
import sys
import textwrap

import pytest

PRELUDE = """
    import os, resource, sys, polmat
    from polmat import PolyMatrix

    def kilobytes(key):
        return next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith(key))

    def limit_memory(kind, size):
        if kind == "polmat":
            polmat.set_memory_limit(size)
        else:
            which, key = {"space": (resource.RLIMIT_AS, "VmSize"), "data": (resource.RLIMIT_DATA, "VmData")}[kind]
            resource.setrlimit(which, (1024 * kilobytes(key) + size,) * 2)
"""


def run(script, *arguments):
    command = [sys.executable, "-c", textwrap.dedent(PRELUDE) + textwrap.dedent(script)]
    done = subprocess.run([*command, *map(str, arguments)], capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


ROUNDING = """
    import ctypes, hashlib, platform
    libm, index, digest = ctypes.CDLL("libm.so.6"), int(sys.argv[1]), hashlib.sha256()
    mode, other = (k << (10 if platform.machine() == "x86_64" else 22) for k in (index, 1 + index % 3))

    def progress(_):
        assert libm.fegetround() == mode
        libm.fesetround(other)

    libm.fesetround(mode)
    for threads in (2, 1):
        polmat.set_threads(threads)
        for isa in polmat.available_isas():
            for p in [2, 61, 127, 16381, 65521, 2**26 - 5, 2**30 - 35, 2**31 - 1, 2**34 - 41, 2**47 - 115,
                      2**50 - 27, 2**52 - 47, 2**60 - 93, 2**63 - 25, 2**64 - 59]:
                with polmat.settings(isa=isa):
                    m, a = PolyMatrix.random(24, 24, 4, p, rank=20), PolyMatrix.random(6, 6, 40, p)
                    assert m.rank() == 20
                    digest.update(m.nullspace().dumps() + (a @ a).dumps() + repr(a.det()).encode())
        digest.update(PolyMatrix("[[3^400000*x + 1/7, 5^9000]]", 0).primitive().dumps("json"))
    with polmat.settings(progress=progress):
        digest.update(PolyMatrix.random(64, 32, 300, 2**60 - 93).nullspace().dumps())
    assert libm.fegetround() == mode
    print(digest.hexdigest())
"""


def test_each_rounding_mode_gives_the_usual_results():
    assert len({run(ROUNDING, mode) for mode in range(4)}) == 1


@pytest.mark.parametrize("megabytes", [40, 130])
@pytest.mark.parametrize("limit", ["polmat", "space"])
def test_running_out_of_memory_over_q_is_a_memory_error(limit, megabytes):
    script = """
        # Each call would take more than 500 MB.
        row = PolyMatrix("[[1/3^1000000" + ", 1" * 4000 + "]]", 0)
        poly, long, size = PolyMatrix([[[1] * 4000]], 0), 3**1000000, int(sys.argv[2]) << 20
        small = poly * "1/3^1000000"
        held = kilobytes("VmHWM")
        limit_memory(sys.argv[1], size)
        calls = [row.primitive, row.hermite_form, lambda: row @ row.T, lambda: long * row]
        calls += [lambda: long * poly, lambda: poly + small, lambda: poly(long), small.tolist]
        calls += [lambda: small.dumps("json")]
        calls += [lambda: PolyMatrix("[[1/3^1000000" + "".join(f" + x^{k}" for k in range(1, 4000)) + "]]", 0)]
        for call in calls:
            try:
                call()
                print("no error from", calls.index(call))
            except MemoryError:
                pass
        assert 1024 * (kilobytes("VmHWM") - held) < 1.1 * size + 20e6
        assert row.T.primitive().rank() == row.rank() == 1
    """
    assert run(script, limit, megabytes) == ""


@pytest.mark.parametrize("megabytes", [300, 700])
@pytest.mark.parametrize("limit", ["polmat", "space", "data"])
def test_threads_do_not_take_the_same_memory(limit, megabytes):
    script = """
        # Over the common denominator, each entry takes two thirds of what there is.
        os.environ["RAYON_NUM_THREADS"], size = "8", int(sys.argv[2]) << 20
        entry = "+".join(f"x^{k}" for k in range(size // 300_000))
        row = PolyMatrix("[[1/3^1000000" + f", {entry}" * 16 + "]]", 0)
        held = kilobytes("VmRSS")
        limit_memory(sys.argv[1], size)
        try:
            row @ row.T
        except MemoryError:
            print("refused")
        assert 1024 * (kilobytes("VmHWM") - held) < 1.1 * size + 20e6
    """
    assert run(script, limit, megabytes) == "refused\n"


@pytest.mark.parametrize(("megabytes", "threads"), [(30, 1), (400, 1), (1100, 4)])
def test_no_more_threads_start_than_have_room(megabytes, threads):
    script = """
        os.environ["RAYON_NUM_THREADS"] = "64"
        polmat.set_threads(1)
        a = PolyMatrix.random(32, 32, 100, 65521)
        expected, others = a @ a, len(os.listdir("/proc/self/task")) - 1
        polmat.set_threads(None)
        limit_memory("space", int(sys.argv[1]) << 20)
        assert a @ a == expected
        print(len(os.listdir("/proc/self/task")) - others)
    """
    assert int(run(script, megabytes)) == threads


@pytest.mark.parametrize("threads", [0, 2])
def test_a_call_works_alone_if_the_system_refuses_threads(threads):
    script = """
        # No address space holds such a stack.
        os.environ.update(RUST_MIN_STACK=str(1 << 60), RAYON_NUM_THREADS="2")
        polmat.set_threads(1)
        a = PolyMatrix.random(32, 32, 100, 65521)
        expected, tasks = a @ a, os.listdir("/proc/self/task")
        polmat.set_threads(int(sys.argv[1]) or None)
        assert a @ a == expected and os.listdir("/proc/self/task") == tasks
    """
    assert run(script, threads) == ""


def test_a_signal_is_seen_within_a_step_on_long_integers():
    # Each of these is one gcd of millions of bits. Python merges the signals that come while it cannot handle them.
    script = """
        import signal
        a, b = 3**2000000 + 2, 7**1100000 + 2
        m, ticks = PolyMatrix([[a, b]], 0), []

        def handler(*_):
            ticks.append(0)
            if len(ticks) == 5:
                raise KeyboardInterrupt

        signal.signal(signal.SIGALRM, handler)
        for call in [m.primitive, m.hermite_form, lambda: PolyMatrix("[[3^2000000/7^1100000]]", 0)]:
            ticks.clear()
            signal.setitimer(signal.ITIMER_REAL, 0.001, 0.001)
            try:
                call()
                print("not interrupted")
            except KeyboardInterrupt:
                pass
            signal.setitimer(signal.ITIMER_REAL, 0)
    """
    assert run(script) == ""
