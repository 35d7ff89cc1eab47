"""The Upload page: files, their rates and their layouts."""
