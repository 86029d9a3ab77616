"""The work of `proc export`."""

from pathlib import Path

from proc.export import engines
from proc.export.delivery import delivering
from proc.export.heightmaps import export_heightmap
from proc.export.job import Job
from proc.export.meshes import export_mesh
from proc.export.shaders import export_shader
from proc.export.subject import Subject
from proc.export.volumes import export_volume
from proc.io.atomic import check_writable

_EXPORTERS = {
    "heightmap": export_heightmap,
    "mesh": export_mesh,
    "volume": export_volume,
    "shader": export_shader,
}


def run(job: Job) -> list[str]:
    """Do the job, and return lines that tell what was written and how to import it."""
    job.check()
    engines.chosen(job)
    check_writable(job.output, [Path(job.source)])
    subject = Subject.of(job)
    with delivering(job.output, job.kind, subject.scene.files) as delivery:
        delivery.facts |= {"crs": subject.crs, "origin": subject.origin.tolist()}
        _EXPORTERS[job.kind](job, subject, delivery)
    return delivery.lines
