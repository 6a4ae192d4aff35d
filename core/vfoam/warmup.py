"""Compiles the kernels on the first run after an install, as a step that the user can see."""

from vfoam.progress import Watcher


def compile_kernels(watch: Watcher) -> None:
    """Filled in once the kernels are settled."""
