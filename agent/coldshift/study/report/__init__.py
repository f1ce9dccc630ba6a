"""A comparison as one HTML file that opens offline."""

from coldshift.study.report.page import render_report

__all__ = ["render_report"]
