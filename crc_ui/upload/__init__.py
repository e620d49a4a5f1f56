"""The upload step: a file, its columns, and the questions that it raises."""

from crc_ui.upload.remembered import Upload, remembered_upload
from crc_ui.upload.step import uploaded_study

__all__ = ["Upload", "remembered_upload", "uploaded_study"]
