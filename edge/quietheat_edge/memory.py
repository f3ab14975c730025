"""Having glibc return freed memory to the system. It costs time, which live sensors have."""

import ctypes

_M_MMAP_THRESHOLD, _M_ARENA_MAX = -3, -8
_LIBC = ctypes.CDLL(None)


def keep_no_freed_arrays() -> None:
    """Stop the allocator from keeping each thread's largest arrays."""
    if mallopt := getattr(_LIBC, "mallopt", None):
        mallopt(_M_ARENA_MAX, 1)
        mallopt(_M_MMAP_THRESHOLD, 2**15)


def trim_heap() -> None:
    """Return the holes that small blocks have left, as packets do after they had to wait."""
    if trim := getattr(_LIBC, "malloc_trim", None):
        trim(0)
