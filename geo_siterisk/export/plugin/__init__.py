"""Pack the QGIS Processing plugin, whose code is in `source`."""

import io
import zipfile
from pathlib import Path

from geo_siterisk.core.version import VERSION
from geo_siterisk.export.files import write_bytes

PLUGIN_NAME = "geo_siterisk_qgis"
"""Its Python package inside QGIS, which must not hide this one."""

_METADATA = f"""\
[general]
name=geo-siterisk
version={VERSION}
qgisMinimumVersion=3.22
description=Health risks and remediation areas for contaminated sites
about=Runs the geo-siterisk program on wells and land use, and loads its styled results. \
The program is installed separately, outside QGIS.
author=The geo-siterisk project
category=Analysis
tags=contaminated sites,groundwater,kriging,risk assessment
hasProcessingProvider=yes
"""


def write_plugin(zip_path: str | Path) -> Path:
    """Write the archive that QGIS's "Install from ZIP" takes. Given a folder, it goes in there."""
    path = Path(zip_path)
    sources = sorted((Path(__file__).parent / "source").glob("*.py"))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        archive.writestr(f"{PLUGIN_NAME}/metadata.txt", _METADATA)
        for source in sources:
            archive.write(source, f"{PLUGIN_NAME}/{source.name}")
    return write_bytes(path / f"{PLUGIN_NAME}.zip" if path.is_dir() else path, packed.getvalue())
