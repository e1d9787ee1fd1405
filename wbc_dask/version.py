"""The package's version, which the client and every worker must share."""

VERSION = "1.3.0"
