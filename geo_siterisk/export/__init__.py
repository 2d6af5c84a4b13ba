"""Every file that the product writes. Importing this loads no scientific library."""

from geo_siterisk.export.files import write_text
from geo_siterisk.export.names import OUTPUT_KINDS
from geo_siterisk.export.outputs import write_outputs

__all__ = ["OUTPUT_KINDS", "write_outputs", "write_text"]
