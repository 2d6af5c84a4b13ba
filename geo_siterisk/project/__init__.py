"""The project file, and the pipeline that turns it into an assessment."""
