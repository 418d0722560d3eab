"""The program's version, which every stored analysis and printed page carries."""

VERSION = "1.0.0"
