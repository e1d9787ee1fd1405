"""Findings, summaries, notices and progress, in plain English."""
