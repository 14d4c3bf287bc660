"""The public plots and the figure style. Needs the ``viz`` extra."""
