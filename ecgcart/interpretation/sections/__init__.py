"""The diagnostic sections. Each `read` takes the case, and what the sections before it have found."""
