"""The program's version, which every stored analysis and printed page carries."""

VERSION = "1.1.0"
