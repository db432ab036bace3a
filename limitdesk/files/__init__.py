"""Studies to and from files: workbooks, CSV folders and .limitdesk files."""
