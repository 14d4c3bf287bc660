"""The public plots and the figure style. Needs the ``viz`` extra."""

from bcorrca._extras import require

require("viz", "matplotlib")
