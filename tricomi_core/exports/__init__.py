"""Solutions and studies as files: figures, samples, VTU, scripts and reports."""
