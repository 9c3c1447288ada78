"""Traffic as rows and columns: CSV, JSON records and surveillance feeds."""
