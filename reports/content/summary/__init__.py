"""The summary report (比对总结报告)."""
