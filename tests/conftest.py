import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent
SHARED = Path(os.environ.get("GEO_SITERISK_SHARED", ROOT.parent / "shared"))


@pytest.fixture(scope="session")
def shared():
    """Find third-party data and reference answers, which their licences keep out of the tree."""

    def find(relative):
        path = SHARED / relative
        if not path.exists():
            pytest.skip(f"needs the reference collection's {relative}: set GEO_SITERISK_SHARED")
        return path

    return find
