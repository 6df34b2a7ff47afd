"""The evaluation, the results, the report and the other papers."""
