"""The settings that a 3MF carries for its part, in the two dialects that filament slicers read.

They belong to the object, so the user's own printer and filament stay as they are.
"""

from xml.sax.saxutils import quoteattr

from vfoam.job.settings import PrintSettings

SPARE = 5  # degrees, so that a facet at just the overhang gets no support


def slicer_files(printer: PrintSettings, name: str, triangles: int, supports: bool) -> dict[str, str]:
    """The archive's members by name, for the model's object 1."""
    if printer.process != "filament":
        return {}
    flattest = max(round(90 - printer.overhang) - SPARE, 1)
    rows = [  # PrusaSlicer's key, that of Bambu Studio and OrcaSlicer, and the value
        ("name", "name", name),
        ("fill_density", "sparse_infill_density", "100%"),
        ("support_material", "enable_support", int(supports)),
        ("support_material_buildplate_only", "support_on_build_plate_only", 1),
        ("support_material_threshold", "support_threshold_angle", flattest),
        ("dont_support_bridges", "bridge_no_support", 1),
    ]
    prusa = {key: value for key, _, value in rows} | {"fill_pattern": "rectilinear"}  # most others refuse 100%
    bambu = {key: value for _, key, value in rows} | {"sparse_infill_pattern": "zig-zag"}  # their name for the same
    return {
        "Metadata/Slic3r_PE_model.config": _config(
            prusa, ' type="object"', f'<volume firstid="0" lastid="{triangles - 1}"/>'
        ),
        "Metadata/model_settings.config": _config(bambu, "", '<part id="1" subtype="normal_part"/>'),
    }


def _config(settings: dict[str, object], kind: str, body: str) -> str:
    lines = [f'<metadata{kind} key="{key}" value={quoteattr(str(value))}/>' for key, value in settings.items()]
    return "\n".join(['<config><object id="1">', *lines, body, "</object></config>\n"])
