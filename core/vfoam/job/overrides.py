"""Settings changed from a command line."""

from collections.abc import Iterable
from dataclasses import replace

from vfoam.job.errors import JobError
from vfoam.job.job import Job
from vfoam.job.presets import MATERIALS
from vfoam.job.settings import described
from vfoam.job.values import SECTIONS, choice, keyed, number, settings


def overridden(job: Job, changes: Iterable[str]) -> Job:
    """The job after changes such as `foam.fill=20%`, `cells=300`, `material=petg` or `scale=25.4`."""
    homes = {key: section for section, group in SECTIONS.items() for key in described(group)}
    for change in changes:
        name, equals, value = change.partition("=")
        section, _, key = name.strip().lower().rpartition(".")
        if not equals:
            raise JobError(f"Cannot read the setting {change!r}. Write it as KEY=VALUE, such as fill=20%.")
        keyed({section or key: value}, SECTIONS if section else (*homes, "material", "scale"), "--set")
        if (section, key) in (("", "material"), ("material", "name")):
            job = replace(job, material=MATERIALS[choice(value, MATERIALS, "material")])
        elif (section, key) == ("", "scale"):
            job = replace(job, scale=number(value, "scale"))
        else:
            section = section or homes[key]
            job = replace(job, **{section: replace(getattr(job, section), **settings(section, {key: value}))})
    return job
