"""same_rows.py SCHEMA DATA QUERIES: fails unless each query and its printed IR agree."""

import re
import subprocess
import sys
from pathlib import Path

import postgres

schema, data, queries = (Path(path).read_text() for path in sys.argv[1:])
printed = subprocess.check_output(["pleakc", "opt", "--format", "sql", "-"],
                                  input=schema + queries, text=True)
with postgres.Server() as server:
    cursor = server.connect().cursor()
    cursor.execute(schema + data)

    def rows(query):
        cursor.execute(query)
        return sorted(map(repr, cursor.fetchall()))

    for pair in zip(*(re.split(r";$", text, flags=re.MULTILINE)[:-1]
                      for text in (queries, printed)), strict=True):
        assert rows(pair[0]) == rows(pair[1]), "\n".join(pair)
